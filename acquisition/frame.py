"""A thermal frame, with what is known of the moment at which it was taken."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

ZERO_CELSIUS = 273.15


class Scale(StrEnum):
    """Whether a frame's pixels are °C, or only tell warmer from cooler."""

    CELSIUS = "celsius"
    RELATIVE = "relative"


@dataclass(frozen=True)
class Position:
    """Where the camera was, in degrees north and east."""

    latitude: float
    longitude: float
    height: float | None = None  # Metres above take-off, not above the modules.


@dataclass(frozen=True)
class Orientation:
    """Where the camera points, in degrees. Pitch is 0 level and −90 straight down; yaw is 0 north and 90 east."""

    pitch: float
    yaw: float | None = None
    roll: float = 0.0


@dataclass(frozen=True)
class Radiometry:
    """The values by which the radiation that reached the camera was turned into the surface's temperature."""

    emissivity: float
    reflected_temp: float  # °C
    distance: float  # Metres.


@dataclass(frozen=True, eq=False)
class Frame:
    """`pixels` holds °C as float32 (NaN where missing), raw counts as uint16, or a picture as 8-bit grey or BGR."""

    source: str
    pixels: NDArray[Any]
    time: datetime | None = None
    position: Position | None = None
    orientation: Orientation | None = None
    warnings: tuple[str, ...] = ()
    index: int | None = None  # In a recording, from 0; None for a still.
    elapsed: float | None = None  # Seconds from the start of a video.
    palette: NDArray[np.uint8] | None = None  # The file's own colours, N × 3 BGR from cold to hot.
    field_of_view: float | None = None  # Degrees across the frame's width.
    live: bool = False  # From this device's camera, and timed by its clock.
    radiometry: Radiometry | None = None  # Where the °C were worked out from raw counts.
    approximate: bool = False  # The °C come from a conversion that is not the maker's.
    origin: tuple[int, int] | None = None  # Of a piece of an orthophoto: its first pixel's x and y in the whole.
    is_photo: bool = False  # The file says that it is from a colour camera. Its pixels are then only a preview.
    camera: str | None = None  # Its make, model and serial number, as far as they are known.

    @property
    def scale(self) -> Scale:
        return Scale.CELSIUS if self.pixels.dtype == np.float32 else Scale.RELATIVE
