"""The tilt of a cart's camera, from any accelerometer that Linux has a driver for."""

import math
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from acquisition.errors import DeviceError
from acquisition.pose.rotation import Rotation
from acquisition.pose.update import PoseUpdate

_GRAVITY = 9.81
_SHAKE = 1.5  # m/s². Sideways, this much would pass for 9° of tilt.
_SAMPLES, _SAMPLE_SECONDS = 5, 0.02
_ATTEMPTS = 30


class IioTilt:
    """The sensor lies with z up and x the way that the camera faces; `mount_pitch` is the camera's pitch against it."""

    def __init__(
        self,
        device: Path | None = None,
        mount_pitch: float = 0.0,
        *,
        bus: Path = Path("/sys/bus/iio/devices"),
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        self._device, self._bus, self._sleep = device, bus, sleep
        self._mount = Rotation.from_radians(pitch=math.radians(mount_pitch))

    def read(self) -> PoseUpdate:
        """The camera's pitch and roll, with no heading. Raises DeviceError while the cart shakes."""
        device = self._device or self._find()
        for _ in range(_ATTEMPTS):
            try:
                samples = self._sample(device)
            except (OSError, ValueError) as error:
                reason = getattr(error, "strerror", None) or "its readings are not numbers"
                raise DeviceError(f"{device}: {reason}; check the accelerometer's wiring and its dtoverlay") from None
            forward, left, up = mean = samples.mean(axis=0)
            if abs(math.hypot(*mean) - _GRAVITY) < _SHAKE and np.linalg.norm(samples - mean, axis=1).max() < _SHAKE:
                cart = Rotation.from_radians(pitch=math.atan2(forward, math.hypot(left, up)), roll=math.atan2(left, up))
                return PoseUpdate(orientation=(cart * self._mount).orientation(has_heading=False))
        raise DeviceError(f"{device}: the accelerometer does not read a steady 1 g; slow down, or damp its mount")

    def close(self) -> None:
        """Nothing stays open between readings."""

    def _find(self) -> Path:
        for channel in sorted(self._bus.glob("*/in_accel_x_raw")):
            return channel.parent
        raise DeviceError(f"no accelerometer in {self._bus}; check its wiring and its dtoverlay in config.txt")

    def _sample(self, device: Path) -> NDArray[np.float64]:
        """A tenth of a second of x, y and z, in m/s²."""
        offsets, scales = _setting(device, "offset", 0.0), _setting(device, "scale", 1.0)
        counts = []
        for _ in range(_SAMPLES):
            self._sleep(_SAMPLE_SECONDS)
            counts.append([int((device / f"in_accel_{axis}_raw").read_text()) for axis in "xyz"])
        return np.asarray(np.add(counts, offsets) * scales, np.float64)


def _setting(device: Path, name: str, default: float) -> list[float]:
    """A driver gives one for each axis, one for all, or none."""
    choices = ((device / f"in_accel_{axis}_{name}", device / f"in_accel_{name}") for axis in "xyz")
    return [next((float(file.read_text()) for file in files if file.exists()), default) for files in choices]
