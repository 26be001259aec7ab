"""What Linux knows of a video node."""

import os
from pathlib import Path

from acquisition.cameras.models import STREAMS, CameraModel
from acquisition.errors import DeviceError


def is_camera(path: Path) -> bool:
    """Whether a source names a device rather than recordings, even while it is unplugged."""
    place = Path(os.path.realpath(path))
    if place.is_relative_to("/dev") and not place.is_relative_to("/dev/shm"):
        return not place.is_dir()
    return path.is_char_device()


def identify(device: Path, sysfs: Path) -> CameraModel:
    usb = _usb_device(device, sysfs)
    try:
        usb_id = ":".join((usb / name).read_text().strip() for name in ("idVendor", "idProduct"))
    except OSError:
        raise DeviceError(f"{device} is not a USB camera; choose one from /dev/v4l/by-id, or set its model") from None
    for model, stream in STREAMS.items():
        if stream.usb_id == usb_id:
            return model
    raise DeviceError(f"{device}: USB id {usb_id} is no known thermal camera; set its model: {', '.join(CameraModel)}")


def serial_port(device: Path, sysfs: Path) -> Path | None:
    """The serial port on the same USB plug. It lies beside the video node, both being in /dev."""
    names = (port.name for port in _usb_device(device, sysfs).glob("*/tty/*"))
    return next((device.resolve().with_name(name) for name in names), None)


def _usb_device(device: Path, sysfs: Path) -> Path:
    interface = sysfs / "class/video4linux" / device.resolve().name / "device"
    return interface.resolve().parent
