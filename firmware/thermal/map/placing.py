"""A sighting's position, and the names that lead a crew to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from acquisition import Part
from firmware.config import Config
from firmware.thermal.map.alignment import Alignment
from firmware.thermal.map.ground import Points
from firmware.thermal.map.layout import Layout
from firmware.thermal.map.view import Sighting, View

_CONFIDENT = 0.9
_MOST_CANDIDATES = 12
_ALIGNED_ERROR = 0.3  # Metres: what remains when a frame fits the layout.
_OFF_PLANT = 3.0  # Uncertainties from the nearest module.


@dataclass(frozen=True)
class Place:
    """The fields of a finding that say where it is. A name is given only if it is nearly certain."""

    longitude: float | None = None
    latitude: float | None = None
    uncertainty: float | None = None
    block: str | None = None
    row: str | None = None
    string: str | None = None
    unit: str | None = None
    module: str | None = None
    candidates: tuple[str, ...] = ()

    @classmethod
    def on(cls, part: Part) -> "Place":
        longitude, latitude = np.mean(part.ring, axis=0).round(8).tolist() if part.ring else (None, None)
        return cls(longitude, latitude, None, part.block, part.row, part.string, part.unit, part.name)


class Placer:
    def __init__(self, config: Config, layout: Layout | None) -> None:
        self._gps_error, self._layout = config.layout.gps_error, layout if layout and layout.placed else None
        self._alignment = self._layout and Alignment(self._layout, self._gps_error)

    def follow(self, view: View) -> None:
        """To be given every inspected frame, in order."""
        if self._alignment and view.projection.metric:
            self._alignment.update(view)

    def correction(self) -> Points:
        """The likeliest error of the last frame's GPS, in metres to be added."""
        if not (self._alignment and self._alignment.fits):
            return np.zeros(2)
        corrections, chances = self._alignment.corrections()
        return np.asarray(corrections[chances.argmax()])

    def place(self, view: View, sighting: Sighting) -> Place:
        projection, layout = view.projection, self._layout
        if not projection.ground:
            return Place()
        point = (sighting.point + self.correction()) * projection.metric
        error = projection.uncertainty(sighting.point, self._gps_error)
        degrees = projection.ground.ring([point])[0]
        if not layout:
            return Place(*degrees, round(error, 1))
        if projection.metric and self._alignment and self._alignment.fits:
            corrections, chances = self._alignment.corrections()
            others = corrections - self.correction()
            error = math.hypot(_ALIGNED_ERROR, math.sqrt(chances @ (others**2).sum(axis=1)))
            # A module's middle is further from its neighbours than a spot at its edge is.
            one_module = len(sighting.graded.spot.modules) == 1
            middle = sighting.outline.mean(axis=0) - sighting.point if one_module else 0
            odds = _hits(layout, layout.ground.to_metres(degrees) + middle + others, chances)
        else:
            odds = _nearness(layout, layout.ground.to_metres(degrees), error)
        return _named(degrees, error, [(layout.placed[i], odds[i]) for i in sorted(odds, key=lambda i: -odds[i])])


def _hits(layout: Layout, points: Points, chances: Points) -> dict[int, float]:
    """The chance of each part, from the chances of the points that are nearest to it."""
    near = layout.near(points, _ALIGNED_ERROR)
    if not len(near):
        return {}
    nearest = np.argmax([_depths(layout.outlines[i], points) for i in near], axis=0)
    return dict(zip(near.tolist(), np.bincount(nearest, chances, len(near)).tolist(), strict=True))


def _nearness(layout: Layout, point: Points, error: float) -> dict[int, float]:
    near = layout.near(point[None], _OFF_PLANT * error).tolist()
    return {i: math.exp(-((min(_depths(layout.outlines[i], point[None])[0], 0) / error) ** 2)) for i in near}


def _depths(outline: Points, points: Points) -> Points:
    """How far each point lies within the nearest side of a convex outline; negative outside."""
    normals = (np.roll(outline, -1, axis=0) - outline)[:, ::-1] * (1, -1)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-12
    normals *= np.sign(((outline.mean(axis=0) - outline) * normals).sum(axis=1, keepdims=True))
    return np.asarray((points @ normals.T - (outline * normals).sum(axis=1)).min(axis=1))


def _named(degrees: tuple[float, float], error: float, odds: Sequence[tuple[Part, float]]) -> Place:
    needed, likely = _CONFIDENT * sum(chance for _, chance in odds), []
    for part, chance in odds:
        if needed > 0:
            likely.append(part)
        needed -= chance
    block, row, string, unit, module = (
        names.pop() if len(names := {getattr(part, field) for part in likely}) == 1 else None
        for field in ("block", "row", "string", "unit", "name")
    )
    candidates = () if module else tuple(part.name for part in likely[:_MOST_CANDIDATES])
    return Place(*degrees, round(error, 1), block, row, string, unit, module, candidates)
