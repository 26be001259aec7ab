"""The configured devices. Building them opens nothing."""

from pathlib import Path

from acquisition import Orientation
from acquisition.cameras import ThermalCamera, VisibleCamera, is_camera
from acquisition.modbus import Buses, InverterDevice, open_inverter, open_weather
from acquisition.panel import Panel
from acquisition.pose import Gpsd, IioTilt, MavlinkPose, PoseSource
from firmware.config import Config, ConfigError, Trigger
from firmware.config.hardware import InverterSettings

_STRAIGHT_DOWN = -90.0


class Devices:
    """Raises ConfigError for settings that clash."""

    def __init__(self, config: Config) -> None:
        source, pins = config.camera.source, config.panel.model_dump(exclude_none=True)
        self.camera = ThermalCamera(source, config.camera.model) if source and is_camera(source) else None
        self.folder = None if self.camera else source
        self.visible = VisibleCamera() if config.camera.visible else None
        self.panel = Panel(**pins) if pins else None
        if config.camera.trigger is Trigger.BUTTON and config.panel.button is None:
            raise ConfigError('trigger = "button" in [camera] needs the pin, as button in [panel]')

        pose = config.pose
        mount = Orientation(_STRAIGHT_DOWN if pose.pitch is None else pose.pitch, pose.yaw or 0)
        # A camera with a pitch of its own is fixed, and any gimbal carries another camera.
        gimbal = False if pose.gimbal is None and pose.pitch is not None else pose.gimbal
        self.autopilot = MavlinkPose(pose.mavlink, mount, gimbal=gimbal) if pose.mavlink else None
        self.poses: dict[str, PoseSource] = {"mavlink": self.autopilot} if self.autopilot else {}
        if pose.accelerometer:
            device = pose.accelerometer if isinstance(pose.accelerometer, Path) else None
            self.poses["accelerometer"] = IioTilt(device, pose.pitch or 0)
        if pose.gpsd:
            self.poses["gpsd"] = Gpsd() if pose.gpsd is True else Gpsd(port=pose.gpsd)

        buses, sensor = Buses(), config.irradiance
        try:
            self.weather = (
                open_weather(buses, sensor.address, sensor.preset or sensor.registers, sensor.device_id)
                if sensor.address
                else None
            )
            self.inverters = {each.id: _inverter(buses, each) for each in config.inverter}
        except ValueError as error:
            raise ConfigError(str(error)) from None

    def close(self) -> None:
        for device in (
            self.camera,
            self.visible,
            self.panel,
            self.weather,
            *self.poses.values(),
            *self.inverters.values(),
        ):
            if device:
                device.close()


def _inverter(buses: Buses, settings: InverterSettings) -> InverterDevice:
    device_id = settings.device_id if "device_id" in settings.model_fields_set else None  # Else the preset's.
    return open_inverter(buses, settings.address, settings.registers or settings.preset or "sunspec", device_id)
