"""Which of a lattice's places hold a table's modules, and where they lie."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from firmware.thermal.map.ground import Ground, Points
from firmware.thermal.map.tables.lattices import Lattice
from firmware.thermal.map.tables.places import SIDES, Cell, Cells, Mask, Raster, Recount

MARGIN = 6  # Places around a table that are kept with it. That reaches the next row of most plants.
OWN, BARE, OTHER = range(3)  # In how many views a place held a module of this table, no PV, or another table's module.

_ENOUGH_OF_A_SIDE = 3  # Places.


@dataclass(frozen=True, eq=False)
class Shape:
    """Positions are metres on `ground`. With none, they are in the first frame's plane, and tell only directions.

    `sums` are those of a least-squares fit from places to positions, so that views and passes simply add up.
    """

    counts: Raster
    sums: list[list[float]]
    ground: Ground | None

    @classmethod
    def of(cls, lattice: Lattice, counts: Raster, ground: Ground | None) -> "Shape":
        halves = np.array(SIDES) / 2
        places, points = lattice.places[:, None] + halves, lattice.centres[:, None] + halves @ lattice.steps
        rows = np.dstack([places, np.ones(places.shape[:2]), points]).reshape(-1, 5)
        return cls(counts, (rows[:, :3].T @ rows).tolist(), ground)

    @cached_property
    def present(self) -> Mask:
        """A frame may split a table in two, so another table's module is only half a vote against."""
        counts = self.counts.values
        return np.asarray(counts[..., OWN] > counts[..., BARE] + counts[..., OTHER] / 2)

    @cached_property
    def absent(self) -> Mask:
        """One frame that splits a table does not show where it ends."""
        counts = self.counts.values
        return np.asarray(~self.present & (counts[..., BARE] + counts[..., OTHER] / 2 >= 1))

    @cached_property
    def modules(self) -> Cells:
        """The places that are present. If every view is contradicted, those that were ever seen."""
        return np.asarray(self.counts.places[self.present if self.present.any() else self.counts.values[..., OWN] > 0])

    @cached_property
    def box(self) -> Cells:
        """The lowest and the highest place."""
        return np.array([self.modules.min(axis=0), self.modules.max(axis=0)])

    @property
    def size(self) -> Cells:
        return np.asarray(self.box[1] - self.box[0] + 1)

    @property
    def long(self) -> int:
        """The axis on which it is longest."""
        return int(np.argmax(self.size * np.linalg.norm(self.steps, axis=1)))

    @cached_property
    def closed(self) -> Mask:
        """For the lowest and the highest place on each axis, as in `box`: whether the table was seen to end there."""
        closed = np.zeros((2, 2), bool)
        for end, axis in np.ndindex(2, 2):
            beyond = self.modules[self.modules[:, axis] == self.box[end, axis]] + SIDES[axis + 2 * (1 - end)]
            closed[end, axis] = self.absent[self.counts.index(beyond)].sum() >= min(_ENOUGH_OF_A_SIDE, len(beyond) / 2)
        return closed

    @property
    def steps(self) -> Points:
        """From a place to the next, on each axis."""
        return self._fit[:2]

    @property
    def centre(self) -> Points:
        return self.position(self.box.mean(axis=0))

    @property
    def outline(self) -> Points:
        (left, low), (right, high) = self.box + np.array([[-0.5], [0.5]])
        return self.position([(left, low), (right, low), (right, high), (left, high)])

    def lacks(self, place: Cell) -> bool:
        """Whether most views show no module there."""
        counts = self.counts.at(place)
        return bool(counts[BARE] + counts[OTHER] / 2 > counts[OWN])

    def position(self, places: ArrayLike) -> Points:
        return np.asarray(np.asarray(places) @ self.steps + self._fit[2])

    def place_of(self, points: Points) -> Points:
        return np.asarray((points - self._fit[2]) @ np.linalg.inv(self.steps))

    def moved(self, move: Recount) -> "Shape":
        change = np.eye(5)
        change[:2, :2], change[2, :2] = move.rotation, move.shift
        return Shape(self.counts.moved(move), (change[:3, :3].T @ self.sums @ change).tolist(), self.ground)

    def shifted(self, metres: ArrayLike) -> "Shape":
        sums = np.array(self.sums)
        sums[:, 3:] += np.outer(sums[:, 2], np.asarray(metres))
        return replace(self, sums=sums.tolist())

    def offset_from(self, ground: Ground | None) -> Points:
        """What must be added to a position to have it on another ground."""
        return ground.to_metres(self.ground.degrees) if ground and self.ground else np.zeros(2)

    def __add__(self, other: "Shape") -> "Shape":
        sums = np.add(self.sums, other.shifted(other.offset_from(self.ground)).sums).tolist()
        return Shape(self.counts + other.counts, sums if self.ground else self.sums, self.ground)

    @cached_property
    def _fit(self) -> Points:
        sums = np.array(self.sums)
        fit = np.linalg.solve(sums[:, :3], sums[:, 3:])
        if self.ground:
            # A compass's error turns each frame, but not the flight's path. So the longer axis is the true one.
            middle, long = sums[2, :2] / sums[2, 2], int(np.argmax(self.size * np.linalg.norm(fit[:2], axis=1)))
            centre, along = middle @ fit[:2] + fit[2], fit[long] / np.linalg.norm(fit[long])
            fit[1 - long] -= fit[1 - long] @ along * along
            fit[2] = centre - middle @ fit[:2]
        return np.asarray(fit, np.float64)
