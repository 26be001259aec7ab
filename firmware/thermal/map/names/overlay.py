"""Laying a mapped table over the user's layout, by the same test that joins two flight lines."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from acquisition import Part
from firmware.thermal.map.ground import Ground, Pair, Points
from firmware.thermal.map.layout import Layout
from firmware.thermal.map.placing import CONFIDENT
from firmware.thermal.map.tables.drift import Drift
from firmware.thermal.map.tables.fitting import fits
from firmware.thermal.map.tables.lattices import Lattice, lattices, sides
from firmware.thermal.map.tables.places import Cell, Cells, Raster, Recount
from firmware.thermal.map.tables.shape import BARE, MARGIN, OTHER, OWN, Shape

_NOT_IN_LAYOUT = 14.0  # The cost above which a table is none of the layout's.
_SAME_CORRECTION = 0.7  # Metres.
_UNLIKELY = 1e-3
_LONGEST_TABLE, _DEEPEST_TABLE = 1000, 60  # Modules.


@dataclass(frozen=True, eq=False)
class _Way:
    chance: float
    parts: dict[Cell, Part]
    move: Recount
    correction: Points


class Overlay:
    """The ways in which the table may lie on the layout. There are none if it does not fit."""

    def __init__(self, layout: Layout, shape: Shape, ground: Ground, drift: Drift) -> None:
        compared = [(parts, fits(shape, planned)) for parts, planned in _planned(layout, shape, ground, drift.reach)]
        options = [
            (cost, parts, found, fit)
            for parts, found in compared
            for fit, cost in enumerate(found.costs + drift.cost(found.corrections, None))
            if cost < _NOT_IN_LAYOUT and np.hypot(*found.corrections[fit]) < drift.reach
        ]
        total = sum(np.exp(-cost) for cost, *_ in options)
        self._ways = [
            _Way(chance, parts, found.move(fit), found.corrections[fit])
            for cost, parts, found, fit in options
            if (chance := np.exp(-cost) / total) > _UNLIKELY
        ]

    def correction(self, chance: float = CONFIDENT) -> Pair | None:
        """Metres from the map to the layout, if they have at least this chance."""
        if not (best := max(self._ways, key=lambda way: way.chance, default=None)):
            return None
        alike = (way.chance for way in self._ways if np.hypot(*(way.correction - best.correction)) < _SAME_CORRECTION)
        return (float(best.correction[0]), float(best.correction[1])) if sum(alike) >= chance else None

    def odds(self, places: Sequence[Cell]) -> dict[Part, float]:
        """The chance of each part, shared among the places."""
        odds: dict[Part, float] = defaultdict(float)
        for way in self._ways:
            for first, second in way.move.of(places).tolist():
                if part := way.parts.get((first, second)):
                    odds[part] += way.chance / len(places)
        return odds


def _planned(layout: Layout, shape: Shape, ground: Ground, reach: float) -> Iterator[tuple[dict[Cell, Part], Shape]]:
    """The layout's tables around this one, and far enough that it cannot meet the ends which this cuts."""
    near = layout.near(shape.outline, ground, reach + (MARGIN + 1) * np.linalg.norm(shape.steps, axis=1).max())
    corners = np.reshape([_four_cornered(each) for each in near.values()], (-1, 4, 2))
    owners, outlines = _in_modules(corners, shape.steps)
    if not len(owners):
        return
    centres, parts = outlines.mean(axis=1), list(near)
    for lattice in lattices(centres, sides(outlines)):
        places = shape.place_of(lattice.centres)
        if np.hypot(*((places - places.clip(*shape.box)) @ shape.steps).T).min() < reach:
            pairs = zip(lattice.places.tolist(), owners[lattice.members].tolist(), strict=True)
            yield {(a, b): parts[each] for (a, b), each in pairs}, _shape(lattice, centres, ground)


def _four_cornered(outline: Points) -> Points:
    return outline if len(outline) == 4 else cv2.boxPoints(cv2.minAreaRect(outline.astype(np.float32))).astype(float)


def _in_modules(parts: Points, steps: Points) -> tuple[Cells, Points]:
    """Each module's part and outline. A part that is a whole table is cut into as many as it has room for."""
    edges = parts[:, [1, 3]] - parts[:, :1]
    counts = np.rint(np.abs(edges @ np.linalg.inv(steps)).max(axis=2)).astype(int).clip(1, _LONGEST_TABLE)
    totals = counts.prod(axis=1) * (counts.min(axis=1) <= _DEEPEST_TABLE)  # A fence or a block's outline has none.
    owners = np.repeat(np.arange(len(parts)), totals)
    places = np.column_stack(np.divmod(np.arange(len(owners)) - (totals.cumsum() - totals)[owners], counts[owners, 1]))
    shares = (places[:, None] + [[0, 0], [1, 0], [1, 1], [0, 1]]) / counts[owners, None]
    return owners, parts[owners, :1] + shares @ edges[owners]


def _shape(lattice: Lattice, all_centres: Points, ground: Ground) -> Shape:
    counts = Raster.around(lattice.places, MARGIN, 3)
    counts.values[..., BARE] = 1
    counts.values[counts.index(lattice.places)] = np.eye(3)[OWN]
    others = np.rint(Shape.of(lattice, counts, ground).place_of(all_centres)).astype(int)
    counts.values[counts.index(others[counts.at(others)[:, BARE] > 0])] = np.eye(3)[OTHER]
    return Shape.of(lattice, counts, ground)
