"""What a device's last answer says of its health. Each function raises DeviceError for an answer that is of no use."""

import math
import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acquisition import DeviceError, Frame
from acquisition.modbus import InverterDevice
from acquisition.modbus.registers import Values
from acquisition.pose import Gpsd, MavlinkPose, PoseSource, PoseUpdate

Reading = Mapping[str, Any]

_POSE_SECONDS = 3.0


@dataclass(frozen=True)
class Checkup:
    device: str
    ok: bool
    reading: Reading | None = None
    problem: str | None = None


def frame_reading(frame: Frame) -> Reading:
    low, high = (round(float(extreme(frame.pixels)), 2) for extreme in (np.nanmin, np.nanmax))
    warning = " ".join(frame.warnings) or None
    return {**picture_reading(frame.pixels), "scale": frame.scale, "min": low, "max": high, "warning": warning}


def picture_reading(pixels: NDArray[Any]) -> Reading:
    return {"width": pixels.shape[1], "height": pixels.shape[0]}


def weather_reading(values: Values) -> Reading:
    if values.get("irradiance") is None:
        raise DeviceError(
            "the sensor answers, but with no usable irradiance; check preset or registers in [irradiance]"
        )
    return values


def inverter_reading(device: InverterDevice, readings: dict[str, Values]) -> Reading:
    inputs = {key: values for key, values in readings.items() if key}
    identity = asdict(device.identity) if device.identity else {}
    events = [word for words in device.events.values() for word in words]
    return {**readings[""], **identity, "state": device.state, "events": events, "inputs": inputs}


class RecentPose:
    """Attitude and position come in separate messages, and either can stop while the other goes on."""

    def __init__(self, source: PoseSource) -> None:
        self._source, self._known = source, PoseUpdate()
        self._first = self._last = self._aimed = self._placed = -math.inf

    def read(self) -> PoseUpdate:
        update = self._source.read()
        now, self._known = time.monotonic(), self._known.followed_by(update)
        if self._first == -math.inf:
            self._first = now
        self._aimed = now if update.orientation else self._aimed
        self._placed = now if update.position else self._placed
        self._last = now
        return update

    def reading(self) -> Reading | None:
        """None while what is missing may still come."""
        if problem := self._what_is_missing():
            if self._last - self._first < _POSE_SECONDS:
                return None
            raise DeviceError(problem)
        parts = (self._known.orientation, self._known.position)
        reading = {key: value for part in parts if part for key, value in asdict(part).items()}
        if isinstance(self._source, MavlinkPose):
            vehicle = self._source.vehicle
            reading |= {"aimed_by": vehicle.aimed_by, "gimbals_heard": sorted(vehicle.gimbals_heard)}
        return reading

    def _what_is_missing(self) -> str | None:
        source = self._source
        if self._last - self._aimed > _POSE_SECONDS and not isinstance(source, Gpsd):
            return source.vehicle.why_no_orientation if isinstance(source, MavlinkPose) else "the sensor gives no tilt"
        if self._last - self._placed > _POSE_SECONDS and isinstance(source, MavlinkPose | Gpsd):
            return "there is no GPS fix, so findings would have no place; wait under an open sky"
        return None
