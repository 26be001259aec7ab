"""What a vehicle's MAVLink messages say of its camera."""

import math
from typing import Any

from acquisition.frame import Orientation
from acquisition.pose import wire
from acquisition.pose.gimbal import GIMBAL_MESSAGES, gimbal_id, gimbal_orientation
from acquisition.pose.rotation import Rotation
from acquisition.pose.update import PoseUpdate, fix

_NO_AUTOPILOT, _GROUND_STATION = 8, 6
_HEADING_SECONDS = 1.0
_YEAR_2010 = 1_262_304_000  # Until it has GPS, an autopilot counts from 1970 or 2000.


class Vehicle:
    """Follows the first autopilot whose heartbeat it hears. `gimbal` is as for `MavlinkPose`."""

    def __init__(self, mount: Orientation, gimbal: bool | int | None = None) -> None:
        self.autopilot: tuple[int, int] | None = None
        self.gimbals_heard: frozenset[int] = frozenset()
        self._mount, self._choice = Rotation.of(mount), gimbal
        self._heading, self._heading_stamp = 0.0, -math.inf
        self._followed: tuple[int, int] | None = None  # A kind of message, and a gimbal's id.
        # Never unset: when a gimbal falls silent, the airframe still does not say where the camera points.
        self.has_gimbal = bool(gimbal)

    @property
    def aimed_by(self) -> str:
        if not self.has_gimbal:
            return "fixed mount"
        return f"gimbal {followed[1]}" if (followed := self._followed) else "gimbal"

    @property
    def why_no_orientation(self) -> str:
        if not self.has_gimbal:
            return "the autopilot sends no attitude; check its stream rates for this port"
        if self._followed:
            return (
                f"{self.aimed_by} has failed or is silent; check it, or set gimbal = false in [pose] for a fixed camera"
            )
        heard = ", ".join(map(str, sorted(self.gimbals_heard))) or "none"
        return f"the camera's gimbal is not heard (gimbals heard: {heard}); check gimbal in [pose]"

    def forget(self) -> None:
        self.autopilot, self._followed, self._heading_stamp = None, None, -math.inf

    def hear(self, message: Any, now: float) -> PoseUpdate:
        kind, sender = message.get_msgId(), (message.get_srcSystem(), message.get_srcComponent())
        if self.autopilot is None:
            if kind == wire.HEARTBEAT and message.autopilot != _NO_AUTOPILOT and message.type != _GROUND_STATION:
                self.autopilot = sender
        elif kind in GIMBAL_MESSAGES and sender[0] == self.autopilot[0]:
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
        return None if self.has_gimbal else (Rotation.from_radians(*angles) * self._mount).orientation()

    def _from_gimbal(self, message: Any, now: float) -> Orientation | None:
        kind, gimbal = message.get_msgId(), gimbal_id(message)
        self.gimbals_heard |= {gimbal}
        if not self._is_chosen(kind, gimbal):
            return None
        if not self._followed or GIMBAL_MESSAGES.index(kind) > GIMBAL_MESSAGES.index(self._followed[0]):
            self._followed, self.has_gimbal = (kind, gimbal), True
        if (kind, gimbal) != self._followed:
            return None
        return gimbal_orientation(message, self._heading if now - self._heading_stamp <= _HEADING_SECONDS else None)

    def _is_chosen(self, kind: int, gimbal: int) -> bool:
        if self._choice is None:
            # ArduPilot sends the older messages for any mount that is set up, whether or not one is fitted.
            return kind == wire.GIMBAL_ATTITUDE
        return self._choice if isinstance(self._choice, bool) else gimbal == self._choice
