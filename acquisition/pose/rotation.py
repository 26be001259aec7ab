"""Rotations as quaternions, because yaw, pitch and roll break down just where a survey camera looks: straight down."""

import math
from dataclasses import astuple, dataclass

from acquisition.frame import Orientation

_VERTICAL = 1e-4  # The cosine of a pitch so steep that yaw and roll cannot be told apart.


@dataclass(frozen=True)
class Rotation:
    """From north, east, down to forward, right, down. The quaternion need not have unit length."""

    w: float
    x: float
    y: float
    z: float

    @staticmethod
    def from_radians(yaw: float = 0, pitch: float = 0, roll: float = 0) -> "Rotation":
        return (
            Rotation(math.cos(yaw / 2), 0, 0, math.sin(yaw / 2))
            * Rotation(math.cos(pitch / 2), 0, math.sin(pitch / 2), 0)
            * Rotation(math.cos(roll / 2), math.sin(roll / 2), 0, 0)
        )

    @staticmethod
    def of(orientation: Orientation) -> "Rotation":
        return Rotation.from_radians(*map(math.radians, (orientation.yaw or 0, orientation.pitch, orientation.roll)))

    def __mul__(self, inner: "Rotation") -> "Rotation":
        """`inner` is given in the frame that this rotation leads to, as a mount is given on its airframe."""
        a, b = self, inner
        return Rotation(
            a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
            a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
            a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
            a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
        )

    def towards(self, other: "Rotation", share: float) -> "Rotation":
        """Part of the shorter way from one rotation of unit length to another, at an even pace."""
        step = Rotation(self.w, -self.x, -self.y, -self.z) * other
        sine = math.hypot(step.x, step.y, step.z)
        if not sine:
            return self
        half_angle = share * math.atan2(sine, abs(step.w))
        scale = math.copysign(1, step.w) * math.sin(half_angle) / sine
        return self * Rotation(math.cos(half_angle), step.x * scale, step.y * scale, step.z * scale)

    def orientation(self, has_heading: bool = True) -> Orientation:
        length = math.hypot(*astuple(self))
        w, x, y, z = (part / length for part in astuple(self))
        north, east, up = 1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (w * y - x * z)
        level = math.hypot(north, east)
        if level < _VERTICAL:
            yaw, roll = math.atan2(2 * (w * z - x * y), 1 - 2 * (x * x + z * z)), 0.0
        else:
            yaw, roll = math.atan2(east, north), math.atan2(2 * (y * z + w * x), 1 - 2 * (x * x + y * y))
        heading = round(math.degrees(yaw), 9) % 360  # Rounded so that a hair west of north is 0, not 360.
        return Orientation(math.degrees(math.atan2(up, level)), heading if has_heading else None, math.degrees(roll))
