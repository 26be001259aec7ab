"""What vision finds in a frame. Coordinates are pixels, from the top left."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


class Pattern(StrEnum):
    HEALTHY = "healthy"
    CELL = "cell"
    MULTI_CELL = "multi_cell"
    POINT = "point"
    SUBSTRING = "substring"
    PATCHWORK = "patchwork"
    MODULE = "module"
    STRING = "string"
    JUNCTION_BOX = "junction_box"


class Box(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    @property
    def centre(self) -> tuple[float, float]:
        return self.x + self.width / 2, self.y + self.height / 2


@dataclass(frozen=True)
class Hotspot:
    """An abnormal region. The differences are in kelvin, and None where the frame has no temperatures.

    `delta_t` is the peak for a cell or a point, since blur lowers a small region's mean, and the mean for wider
    patterns. `mean_delta_t` is always the mean.
    """

    box: Box
    pattern: Pattern = Pattern.CELL
    delta_t: float | None = None
    mean_delta_t: float | None = None


@dataclass(frozen=True)
class Module:
    polygon: tuple[tuple[float, float], ...]
    pattern: Pattern = Pattern.HEALTHY


@dataclass(frozen=True)
class Inspection:
    modules: tuple[Module, ...] = ()
    hotspots: tuple[Hotspot, ...] = ()
