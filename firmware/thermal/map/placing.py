"""Where a finding is, in a layout's names. Without the map, all that there is to go by is the GPS."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from acquisition import Part
from firmware.thermal.map.ground import Ground, Pair, depth_inside
from firmware.thermal.map.layout import Layout
from firmware.thermal.map.view import Sighting, View
from telemetry.facts import Fact

CONFIDENT = 0.9
_MOST_CANDIDATES = 12
_OFF_PLANT = 3.0  # Uncertainties from the nearest module.
_SHARED = ("block", "row", "string", "unit", "table", "column", "tier")  # Fields of both a part and a place.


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
    table: str | None = None
    column: int | None = None
    tier: int | None = None
    place_facts: tuple[Fact, ...] = ()

    @classmethod
    def on(cls, part: Part) -> "Place":
        longitude, latitude = np.mean(part.ring, axis=0).round(8).tolist() if part.ring else (None, None)
        return cls(longitude, latitude, module=part.name, **{field: getattr(part, field) for field in _SHARED})

    @classmethod
    def among(cls, degrees: Pair, error: float, odds: Mapping[Part, float]) -> "Place":
        needed, likely = CONFIDENT * sum(odds.values()), []
        for part in sorted(odds, key=lambda part: -odds[part]):
            if needed > 0:
                likely.append(part)
            needed -= odds[part]
        common = {field: _nearly_certain(odds, field) for field in _SHARED}
        if len(likely) == 1:
            return cls(*degrees, round(error, 1), module=likely[0].name, **common)
        return cls(*degrees, round(error, 1), candidates=tuple(p.name for p in likely[:_MOST_CANDIDATES]), **common)


def _nearly_certain(odds: Mapping[Part, float], field: str) -> Any:
    chances: dict[Any, float] = defaultdict(float)
    for part, chance in odds.items():
        chances[getattr(part, field)] += chance
    return next((name for name, chance in chances.items() if chance >= CONFIDENT * sum(odds.values())), None)


class Placer:
    def __init__(self, gps_error: float, layout: Layout | None) -> None:
        self._gps_error, self._layout = gps_error, layout

    def position(self, view: View, sighting: Sighting) -> Place:
        projection = view.projection
        if not projection.ground:
            return Place()
        [degrees] = projection.ground.ring([sighting.point * projection.metric])
        return Place(*degrees, round(projection.uncertainty(sighting.point, self._gps_error), 1))

    def place(self, view: View, sighting: Sighting) -> Place:
        place, layout = self.position(view, sighting), self._layout
        if not (layout and layout.ground and place.uncertainty) or place.longitude is None or place.latitude is None:
            return place
        degrees, error = (place.longitude, place.latitude), place.uncertainty
        near = layout.near(np.zeros((1, 2)), Ground(*degrees), _OFF_PLANT * error)
        outside = {part: min(depth_inside(outline, (0, 0)), 0) for part, outline in near.items()}
        return Place.among(degrees, error, {part: math.exp(-((by / error) ** 2)) for part, by in outside.items()})
