"""What every source of pose hands over."""

from dataclasses import dataclass
from typing import Protocol

from acquisition.frame import Orientation, Position

POLL_SECONDS = 0.1
# What arrived while nobody looked for longer than this is of unknown age, and is thrown away.
BACKLOG_SECONDS = 0.4


@dataclass(frozen=True)
class PoseUpdate:
    """A field is None where this update says nothing of it."""

    orientation: Orientation | None = None
    position: Position | None = None
    unix_time: float | None = None

    def __bool__(self) -> bool:
        return self != PoseUpdate()

    def followed_by(self, newer: "PoseUpdate") -> "PoseUpdate":
        """Both as one. What the `newer` one does not tell stays as it was."""
        return PoseUpdate(
            newer.orientation or self.orientation, newer.position or self.position, newer.unix_time or self.unix_time
        )


class PoseSource(Protocol):
    """A sensor that tells where the camera is, or where it points."""

    def read(self) -> PoseUpdate:
        """Wait for what it tells next. Raises DeviceError."""

    def close(self) -> None:
        """Let the sensor go."""


def fix(latitude: float, longitude: float, height: float | None = None) -> Position | None:
    """None for a place off the globe, and for 0, 0, which receivers report until they have a fix."""
    on_the_globe = abs(latitude) <= 90 and abs(longitude) <= 180
    return Position(latitude, longitude, height) if on_the_globe and (latitude or longitude) else None
