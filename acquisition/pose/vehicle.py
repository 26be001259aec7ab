"""What a vehicle's MAVLink messages say of its camera."""

import math
from typing import Any

from acquisition.frame import Orientation
from acquisition.pose import wire
from acquisition.pose.rotation import Rotation
from acquisition.pose.update import PoseUpdate, fix

_NO_AUTOPILOT, _GROUND_STATION = 8, 6
_YAW_LOCK, _YAW_FROM_HEADING, _YAW_FROM_NORTH = 16, 32, 64
_ANGLES_IN_DOUBT = 8 | 128 | 256  # The gimbal's encoder or link has failed, or it is being calibrated.
_HEADING_SECONDS = 1.0
_YEAR_2010 = 1_262_304_000  # Until it has GPS, an autopilot counts from 1970 or 2000.


class Vehicle:
    """Follows the first autopilot whose heartbeat it hears."""

    def __init__(self, mount: Orientation) -> None:
        self.autopilot: tuple[int, int] | None = None
        self._mount = Rotation.of(mount)
        self._heading, self._heading_stamp = 0.0, -math.inf
        self._gimbal: tuple[int, int] | None = None
        # Never unset: when a gimbal falls silent, the airframe still does not say where the camera points.
        self._has_gimbal = False

    def forget(self) -> None:
        self.autopilot, self._gimbal, self._heading_stamp = None, None, -math.inf

    def hear(self, message: Any, now: float) -> PoseUpdate:
        kind, sender = message.get_msgId(), (message.get_srcSystem(), message.get_srcComponent())
        if self.autopilot is None:
            if kind == wire.HEARTBEAT and message.autopilot != _NO_AUTOPILOT and message.type != _GROUND_STATION:
                self.autopilot = sender
        elif kind == wire.GIMBAL_ATTITUDE and sender[0] == self.autopilot[0]:
            return PoseUpdate(orientation=self._from_gimbal(message, now))
        elif sender == self.autopilot:
            if kind == wire.ATTITUDE:
                return PoseUpdate(orientation=self._from_airframe(message, now))
            if kind == wire.GLOBAL_POSITION:
                return PoseUpdate(position=fix(message.lat / 1e7, message.lon / 1e7, message.relative_alt / 1e3))
            if kind == wire.SYSTEM_TIME and message.time_unix_usec / 1e6 > _YEAR_2010:
                return PoseUpdate(unix_time=message.time_unix_usec / 1e6)
        return PoseUpdate()

    def _from_airframe(self, message: Any, now: float) -> Orientation | None:
        angles = (message.yaw, message.pitch, message.roll)
        if not all(map(math.isfinite, angles)):
            return None
        self._heading, self._heading_stamp = message.yaw, now
        return None if self._has_gimbal else (Rotation.from_radians(*angles) * self._mount).orientation()

    def _from_gimbal(self, message: Any, now: float) -> Orientation | None:
        gimbal = (message.get_srcComponent(), message.gimbal_device_id)
        self._gimbal, self._has_gimbal = self._gimbal or gimbal, True
        if gimbal != self._gimbal or message.failure_flags & _ANGLES_IN_DOUBT or not 0.9 < math.hypot(*message.q) < 1.1:
            return None
        # The gimbal's pitch and roll are from the horizon in every frame; only its yaw may need turning.
        turn = self._yaw_origin(message, now)
        rotation = Rotation.from_radians(yaw=turn or 0) * Rotation(*message.q)
        return rotation.orientation(has_heading=turn is not None)

    def _yaw_origin(self, message: Any, now: float) -> float | None:
        """Radians from north to where the gimbal counts its yaw from, if known."""
        frame = message.flags & (_YAW_FROM_HEADING | _YAW_FROM_NORTH)
        if frame == _YAW_FROM_HEADING | _YAW_FROM_NORTH:
            return None
        if frame == _YAW_FROM_NORTH or (not frame and message.flags & _YAW_LOCK):
            return 0.0
        # A sender that lacks the field leaves it at exactly 0.
        if frame and message.delta_yaw and math.isfinite(message.delta_yaw):
            return float(message.delta_yaw)
        return self._heading if now - self._heading_stamp <= _HEADING_SECONDS else None
