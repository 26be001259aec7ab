"""What vision finds in a frame. Coordinates are pixels, from the top left."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import InitVar, dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vision.classifier import Cause
from vision.heat import Field
from vision.palettes import Palette


class Pattern(StrEnum):
    """The shape of a warm region on a module. docs/detection.md describes each."""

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
    """A rectangle in pixels. `x` and `y` are its top left corner."""

    x: int
    y: int
    width: int
    height: int

    @property
    def centre(self) -> tuple[float, float]:
        return self.x + self.width / 2, self.y + self.height / 2

    @property
    def corners(self) -> tuple[tuple[int, int], ...]:
        """Clockwise from the top left."""
        right, bottom = self.x + self.width, self.y + self.height
        return (self.x, self.y), (right, self.y), (right, bottom), (self.x, bottom)

    def contains(self, x: float, y: float) -> bool:
        """Whether the point lies in the box or on its edge."""
        return self.x <= x <= self.x + self.width and self.y <= y <= self.y + self.height

    @classmethod
    def around(cls, points: Iterable[Sequence[float]]) -> Box:
        """The smallest box around these (x, y) points, rounded to pixels."""
        xs, ys = zip(*((round(x), round(y)) for x, y in points), strict=True)
        return cls(min(xs), min(ys), max(max(xs) - min(xs), 1), max(max(ys) - min(ys), 1))


@dataclass(frozen=True)
class Hotspot:
    """An abnormal region. The differences are in kelvin, and None where the frame has no temperatures.

    `delta_t` is the peak for a cell or a point, since blur lowers a small region's mean, and the mean for wider
    patterns. `mean_delta_t` is the mean of its hottest part. `modules` are those it lies on, as places in
    `Inspection.modules`.
    """

    box: Box
    pattern: Pattern = Pattern.CELL
    delta_t: float | None = None
    mean_delta_t: float | None = None
    modules: tuple[int, ...] = ()


@dataclass(frozen=True)
class Module:
    """`polygon` runs clockwise, a short side first. A module that is not `whole` is cut off by the frame's border."""

    polygon: tuple[tuple[float, float], ...]
    pattern: Pattern = Pattern.HEALTHY
    cause: Cause | None = None
    whole: bool = True

    @property
    def label(self) -> str | None:
        return self.cause.label if self.cause else None


@dataclass(frozen=True, eq=False)
class Overview:
    """What it takes to compare a frame with others. Heat is in kelvin, or a guess at that in a picture.

    `heat` and `on_pv` are small copies of the frame. The rest has a value for each of `Inspection.modules`: its level
    of heat, how far its warmest place stands over its peers, and whether a reflection hides it.
    """

    heat: Field
    on_pv: NDArray[np.bool_]
    levels: Field
    peaks: Field
    glinting: NDArray[np.bool_]


@dataclass(frozen=True)
class Inspection:
    """`surface` is the share of the frame that is PV. `thermal` is False for an ordinary colour photo.

    `explained` is the share of that surface that whole or cut modules account for, and None where there is none.
    `unexplained` are boxes around the larger parts of the rest. Faults in them are easily missed.
    """

    modules: tuple[Module, ...] = ()
    hotspots: tuple[Hotspot, ...] = ()
    pixels_per_cell: float | None = None
    surface: float | None = None
    glinting_modules: int = 0
    palette: Palette | None = None
    thermal: bool = True
    explained: float | None = None
    unexplained: tuple[Box, ...] = ()
    if TYPE_CHECKING:
        overview: Overview | None = None
    else:
        overview: InitVar[Overview | None] = None  # Not a field, so that `asdict` still gives plain data.

        def __post_init__(self, overview: Overview | None) -> None:
            object.__setattr__(self, "overview", overview)
