"""Where a gimbal points, from any of the three messages that can say so."""

import math
from typing import Any

from acquisition.frame import Orientation
from acquisition.pose import wire
from acquisition.pose.rotation import Rotation

GIMBAL_MESSAGES = (wire.MOUNT_STATUS, wire.MOUNT_ORIENTATION, wire.GIMBAL_ATTITUDE)  # From the oldest to the newest.

_YAW_LOCK, _YAW_FROM_HEADING, _YAW_FROM_NORTH = 16, 32, 64
_ANGLES_IN_DOUBT = 8 | 128 | 256  # The gimbal's encoder or link has failed, or it is being calibrated.


def gimbal_id(message: Any) -> int:
    """1 to 6 for a gimbal that the autopilot speaks for, or else the component that sent the message."""
    return int(getattr(message, "gimbal_device_id", 0) or message.get_srcComponent())


def gimbal_orientation(message: Any, heading: float | None) -> Orientation | None:
    """None if the gimbal does not know. `heading` is the airframe's, in radians."""
    # The gimbal's pitch and roll are from the horizon in every message; only its yaw may need turning.
    if message.get_msgId() == wire.GIMBAL_ATTITUDE:
        if message.failure_flags & _ANGLES_IN_DOUBT or not 0.9 < math.hypot(*message.q) < 1.1:
            return None
        turn, rotation = _yaw_origin(message, heading), Rotation(*message.q)
    else:
        yaw, pitch, roll = map(math.radians, _old_angles(message))
        if not math.isfinite(pitch):
            return None
        turn = heading if math.isfinite(yaw) else None
        rotation = Rotation.from_radians(*(angle if math.isfinite(angle) else 0 for angle in (yaw, pitch, roll)))
    return (Rotation.from_radians(yaw=turn or 0) * rotation).orientation(has_heading=turn is not None)


def _old_angles(message: Any) -> tuple[float, float, float]:
    """Degrees of yaw from the airframe's heading, of pitch and of roll."""
    if message.get_msgId() == wire.MOUNT_STATUS:
        return message.pointing_c / 100, message.pointing_a / 100, message.pointing_b / 100
    return message.yaw, message.pitch, message.roll


def _yaw_origin(message: Any, heading: float | None) -> float | None:
    """Radians from north to where the gimbal counts its yaw from, if known."""
    frame = message.flags & (_YAW_FROM_HEADING | _YAW_FROM_NORTH)
    if frame == _YAW_FROM_HEADING | _YAW_FROM_NORTH:
        return None
    if frame == _YAW_FROM_NORTH or (not frame and message.flags & _YAW_LOCK):
        return 0.0
    # A sender that lacks the field leaves it at exactly 0.
    if frame and message.delta_yaw and math.isfinite(message.delta_yaw):
        return float(message.delta_yaw)
    return heading
