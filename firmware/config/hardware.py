"""The tables that describe devices."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, StrictBool, StringConstraints, ValidationInfo, field_validator, model_validator

from acquisition import TemperatureUnit
from acquisition.cameras import CameraModel
from acquisition.modbus import INVERTER_PRESETS, PRESETS, Address, InverterRegister, Register
from acquisition.modbus.register_map import check_map
from acquisition.pose import parse_address
from firmware.config.base import ConfigPath, Count, Name, Positive, Settings, beside_config, parsed_by

_ModbusUrl = Annotated[str, parsed_by(Address.parse)]
_DeviceId = Annotated[int, Field(ge=0, le=255)]
_Pin = Annotated[int, Field(ge=0, le=27)]
_PresetName = Annotated[str, StringConstraints(strip_whitespace=True, to_lower=True)]


class Trigger(StrEnum):
    """When a live camera's frames are taken."""

    INTERVAL = "interval"
    BUTTON = "button"
    CONTINUOUS = "continuous"


class CameraSettings(Settings):
    source: ConfigPath | None = None
    model: CameraModel | None = None
    trigger: Trigger = Trigger.INTERVAL
    interval: Positive = 1
    visible: bool = False
    view_angle: float | None = Field(None, ge=-90, le=90)
    kelvin_per_count: Positive | None = None
    emissivity: float | None = Field(None, gt=0, le=1)
    reflected_temp: float | None = Field(None, gt=-273.15, le=2000)
    field_of_view: float | None = Field(None, ge=1, lt=180)
    frame_step: Count = 1
    distance: float | None = Field(None, gt=0, le=10_000)
    temperature_unit: TemperatureUnit | None = None
    dji_irp: ConfigPath | None = None


class PoseSettings(Settings):
    """`pitch` and `yaw` are the camera's on its vehicle, or with no sensor its fixed direction."""

    mavlink: str | None = None
    accelerometer: bool | ConfigPath = False
    gpsd: bool | Annotated[int, Field(gt=0, lt=2**16)] = False
    pitch: float | None = Field(None, ge=-90, le=90)
    yaw: float | None = Field(None, ge=-360, le=360)
    gimbal: StrictBool | Annotated[int, Field(ge=1, le=255)] | None = None
    max_age: Positive = 1.5

    @property
    def is_measured(self) -> bool:
        return bool(self.mavlink or self.accelerometer)

    @field_validator("mavlink")
    @classmethod
    def _link_or_log(cls, address: str, info: ValidationInfo) -> str:
        parsed = parse_address(address)
        return str(beside_config(parsed, info)) if isinstance(parsed, Path) else address

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.mavlink and (self.accelerometer or self.gpsd):
            raise ValueError("give mavlink on a drone, or accelerometer and gpsd on a cart, not both")
        if self.gimbal and not self.mavlink:
            raise ValueError("a gimbal is heard through the autopilot, so it needs mavlink")
        return self


class IrradianceSettings(Settings):
    log: ConfigPath | None = None
    fixed: float | None = Field(None, ge=0)
    address: _ModbusUrl | None = None
    preset: _PresetName | None = None
    registers: tuple[Register, ...] = ()
    device_id: _DeviceId | None = None
    max_age: Positive = 5

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(source is not None for source in (self.log, self.fixed, self.address)) > 1:
            raise ValueError("give only one of log, fixed and address")
        if bool(self.address) != (bool(self.preset) != bool(self.registers)):
            raise ValueError("a sensor needs an address, and either a preset or registers")
        if self.preset and self.preset not in PRESETS:
            raise ValueError(f"there is no preset {self.preset!r}; choose from {', '.join(PRESETS)}")
        if self.registers and "irradiance" not in [register.quantity for register in self.registers]:
            raise ValueError("one of the registers must have the quantity irradiance")
        return self


class InverterSettings(Settings):
    id: Name
    address: _ModbusUrl
    device_id: _DeviceId = 1
    interval: float = Field(60, ge=1, le=3600)
    preset: _PresetName | None = None
    registers: tuple[InverterRegister, ...] = ()

    @model_validator(mode="after")
    def _one_map(self) -> Self:
        if self.preset and self.registers:
            raise ValueError("give a preset or registers, not both")
        if self.preset and self.preset not in INVERTER_PRESETS:
            raise ValueError(f"there is no preset {self.preset!r}; choose from {', '.join(INVERTER_PRESETS)}")
        if self.registers:
            check_map(self.registers)
        return self


class PanelSettings(Settings):
    button: _Pin | None = None
    ready: _Pin | None = None
    gate_closed: _Pin | None = None
    fault: _Pin | None = None
    waiting: _Pin | None = None
    buzzer: _Pin | None = None
