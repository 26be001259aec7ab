"""The modules of a frame: their outlines, and their places in their tables."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vision.faces import FACE
from vision.jit import kernel, part
from vision.quads import Points, short_side_first, sizes_of

CELLS_ACROSS = 6
NEIGHBOURS = 8  # One ring of modules.
USUAL_SHAPE = (1.3, 2.7)  # Length over width: 1.6 to 2.2, seen from up to 35° off the normal.
SAME_SIZE = 0.3  # The share by which like modules' sides differ. Chosen by eye, on the oblique frames.
ENOUGH_PEERS = 3  # The fewest whose median outvotes a faulty one.

_PEERS = 6  # Three on each side.


@dataclass(frozen=True, eq=False)
class Outlines:
    """`corners` run clockwise in the frame's pixels, a short side first, and alike throughout a table.

    `places` count modules along the first and the last side, from anywhere in the table. A module that is not `whole`
    is cut off by the frame's border. Its corners lie outside the frame if its table's lattice tells where they are.
    One that is not `seen` has no core of its own, and only the lattice places it.
    """

    corners: Points
    whole: NDArray[np.bool_]
    seen: NDArray[np.bool_]
    tables: NDArray[np.int64]
    places: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.corners)

    def __getitem__(self, chosen: NDArray[np.bool_] | NDArray[np.int64]) -> "Outlines":
        return Outlines(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def table_mean(self, values: Points) -> Points:
        """For each module, the mean over those of its table that were seen."""
        return np.asarray(np.bincount(self.tables, values * self.seen)[self.tables] / self.seen_in_table.clip(1))

    def resized(self, share: float) -> Points:
        """The corners of each, grown or shrunk around its centre."""
        centres = self.centres[:, None]
        return np.asarray(centres + share * (self.corners - centres))

    @cached_property
    def seen_in_table(self) -> Points:
        """For each module, how many of its table were seen."""
        return np.asarray(np.bincount(self.tables, self.seen)[self.tables], np.float64)

    @cached_property
    def centres(self) -> Points:
        return np.asarray(np.full(4, 0.25) @ self.corners)

    @cached_property
    def sizes(self) -> Points:
        """Width and length."""
        return sizes_of(self.corners)

    @cached_property
    def neighbours(self) -> NDArray[np.int64]:
        """The nearest modules to each, the nearest first."""
        return nearest_points(self.centres, NEIGHBOURS)

    @cached_property
    def touching(self) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
        """Pairs that lie side by side, and the step in u and v from the first to the second."""
        pairs = _touching(self.corners, self.centres, self.neighbours)
        return pairs[:, 0], pairs[:, 1], pairs[:, 2:]

    @cached_property
    def anchored(self) -> NDArray[np.bool_]:
        """Whether each was seen, or lies beside two that were. Farther from a core, the lattice can be off."""
        own, other, _ = self.touching
        return np.asarray(self.seen | (np.bincount(own[self.seen[other]], minlength=len(self)) > 1))

    @cached_property
    def peers(self) -> NDArray[np.int64]:
        """The modules that each should look like, and -1 for those that it lacks.

        Those of its own tier come first: they share its edge of the table, and are mounted the same way up. In a very
        short table, they are the like modules nearby.
        """
        lengths = np.zeros((self.tables.max(initial=0) + 1, 2), np.int64)
        starts = lengths.copy()
        np.maximum.at(lengths, self.tables, self.places)
        np.minimum.at(starts, self.tables, self.places)
        along = (lengths - starts).argmax(axis=1)[self.tables]
        every = np.arange(len(self))
        column, tier = self.places[every, along], self.places[every, 1 - along]
        nearest = nearest_points(np.column_stack([tier * (_PEERS + 0.5), column + 1e6 * self.tables]), _PEERS)
        peers = np.where(self.tables[nearest] == self.tables[:, None], nearest, -1)
        few = np.flatnonzero((peers >= 0).sum(axis=1) < ENOUGH_PEERS)
        nearby = np.ascontiguousarray(self.neighbours[few, :_PEERS])
        peers[few] = np.where(are_alike(self.corners[few], self.corners, nearby), nearby, -1)
        return peers


@kernel
def are_alike(figures: Points, others: Points, chosen: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Whether each figure has about the same sides, in length and direction, as the others in its row of `chosen`."""
    alike = np.ones(chosen.shape, np.bool_)
    for row in range(len(chosen)):
        for column in range(chosen.shape[1]):
            for axis in range(2):
                (x, y), (u, v) = _side(figures[row], axis), _side(others[chosen[row, column]], axis)
                lengths = x * x + y * y + u * u + v * v
                alike[row, column] &= 2 * (lengths - 2 * abs(x * u + y * v)) < SAME_SIZE**2 * lengths
    return alike


@part
def _side(corners: Points, axis: int) -> tuple[float, float]:
    """The mean of the two sides along which u (axis 0) or v grows."""
    start, end = 3 - 2 * axis, 1 + 2 * axis
    x = corners[end, 0] - corners[0, 0] + corners[2, 0] - corners[start, 0]
    return x / 2, (corners[end, 1] - corners[0, 1] + corners[2, 1] - corners[start, 1]) / 2


@kernel
def _touching(corners: Points, centres: Points, neighbours: NDArray[np.int64]) -> NDArray[np.int64]:
    pairs, count = np.empty((neighbours.size, 4), np.int64), 0
    for own in range(len(corners)):
        (ux, uy), (vx, vy) = _side(corners[own], 0), _side(corners[own], 1)
        for other in neighbours[own]:
            dx, dy = centres[other, 0] - centres[own, 0], centres[other, 1] - centres[own, 1]
            u, v = (dx * vy - dy * vx) / (ux * vy - uy * vx), (dy * ux - dx * uy) / (ux * vy - uy * vx)
            if max(abs(u), abs(v)) < 1 + SAME_SIZE and min(abs(u), abs(v)) < SAME_SIZE:
                pairs[count, 0], pairs[count, 1], pairs[count, 2], pairs[count, 3] = own, other, round(u), round(v)
                count += 1
    return pairs[:count]


def joined(parts: list[Outlines]) -> Outlines:
    return Outlines(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Outlines)))


def grid_outlines(shape: tuple[int, ...], grid: tuple[int, int]) -> Outlines:
    rows, columns = grid
    origins = np.array([(column, row) for row in range(rows) for column in range(columns)])
    corners = short_side_first((origins[:, None] + FACE) * (shape[1] / columns, shape[0] / rows))
    sides = corners[0, [1, 3]] - corners[0, 0]
    places = np.rint((corners[:, 0] - corners[0, 0]) @ np.linalg.inv(sides)).astype(np.int64)
    every = np.ones(len(corners), bool)
    return Outlines(corners, every, every, np.zeros(len(corners), np.int64), places)


def nearest_points(points: Points, count: int) -> NDArray[np.int64]:
    """The nearest others to each point."""
    nearest = np.zeros((len(points), max(0, min(count, len(points) - 1))), np.int64)
    _sweep(points, points[:, 1].argsort(kind="stable"), nearest)
    return nearest


@kernel
def _sweep(points: Points, order: NDArray[np.int64], nearest: NDArray[np.int64]) -> None:
    """Up and down from each point, in the `order` of y, until no nearer one can follow."""
    count = nearest.shape[1]
    distances = np.empty(count)
    for rank in range(len(order) if count else 0):
        own, distances[:] = order[rank], np.inf
        for step, end in ((-1, -1), (1, len(order))):
            for other in range(rank + step, end, step):
                dx, dy = points[order[other], 0] - points[own, 0], points[order[other], 1] - points[own, 1]
                if dy * dy > distances[-1]:
                    break
                place = count
                while place and distances[place - 1] > dx * dx + dy * dy:
                    place -= 1
                    if place + 1 < count:
                        distances[place + 1], nearest[own, place + 1] = distances[place], nearest[own, place]
                if place < count:
                    distances[place], nearest[own, place] = dx * dx + dy * dy, order[other]
