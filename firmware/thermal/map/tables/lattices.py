"""Counting outlines that touch, whether a frame shows them or a layout draws them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from firmware.thermal.map.ground import Points
from firmware.thermal.map.tables.places import Cells, Recount
from vision.medians import median
from vision.outlines import NEIGHBOURS, SAME_SIZE, nearest_points


@dataclass(frozen=True, eq=False)
class Lattice:
    """`members` are indices of outlines. Each has its place, its centre, and the two steps to its neighbours."""

    members: NDArray[np.intp]
    places: Cells
    centres: Points
    steps: Points

    @classmethod
    def joined(cls, parts: Sequence["Lattice"]) -> "Lattice":
        """Each part keeps its own count."""
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))

    def moved(self, move: Recount) -> "Lattice":
        return Lattice(self.members, move.of(self.places), self.centres, move.rotation.T @ self.steps)

    def locate(self, points: Points) -> tuple[NDArray[np.intp], Points]:
        """For each point, the nearest module and the steps from it. Near modules follow a lens's distortion."""
        nearest = nearest_among(self.centres, points)
        return nearest, in_steps(points - self.centres[nearest], self.steps[nearest])


def nearest_among(known: Points, points: Points) -> NDArray[np.intp]:
    return np.asarray(((known**2).sum(axis=1) - 2 * points @ known.T).argmin(axis=1))


def in_steps(offsets: Points, steps: Points) -> Points:
    return np.asarray((offsets[..., None, :] @ _inverses(steps))[..., 0, :])


def _inverses(matrices: Points) -> Points:
    """Of 2×2 matrices, for which NumPy's own way takes several times as long."""
    a, b, c, d = matrices.reshape(-1, 4).T
    return np.asarray((np.column_stack([d, -b, -c, a]) / (a * d - b * c)[:, None]).reshape(matrices.shape))


def sides(outlines: Points) -> Points:
    """The two sides of four-cornered outlines. The first is the one nearest to a common direction."""
    first, second = (
        (outlines[:, near] - outlines[:, 0] + outlines[:, 2] - outlines[:, far]) / 2 for near, far in ((1, 3), (3, 1))
    )
    second *= np.sign(first[:, :1] * second[:, 1:] - first[:, 1:] * second[:, :1])
    around = np.stack([first, second, -first, -second], axis=1)
    directions = np.exp(1j * np.arctan2(around[..., 1], around[..., 0]))
    common = np.exp(1j * np.angle((directions**4).sum()) / 4)
    turns = (directions / common).real.argmax(axis=1)
    return np.take_along_axis(around, (turns[:, None, None] + [[0], [1]]) % 4, axis=1)


def lattices(centres: Points, sizes: Points) -> list[Lattice]:
    """`sizes` are each outline's two `sides`. Outlines with a gap of under a third of one between them are a table."""
    neighbours = nearest_points(np.ascontiguousarray(centres), NEIGHBOURS)
    apart = in_steps(centres[neighbours] - centres[:, None], sizes[:, None])
    hops = np.rint(apart).astype(np.int64)
    touching = (np.abs(hops).sum(axis=2) == 1) & (np.abs(apart - hops).max(axis=2, initial=0) < SAME_SIZE)
    links: list[list[tuple[int, int, int]]] = [[] for _ in centres]
    for own, other, (along, across) in zip(
        np.nonzero(touching)[0].tolist(), neighbours[touching].tolist(), hops[touching].tolist(), strict=True
    ):
        links[own].append((other, along, across))
        links[other].append((own, -along, -across))
    pitch = [np.abs(apart[touching & (hops[..., axis] != 0), axis]) for axis in range(2)]
    steps = sizes * np.array([[median(each) if len(each) else 1] for each in pitch])
    found, counted = [], set[int]()
    for first in range(len(centres)):
        if first not in counted:
            places = _count_from(first, links)
            counted.update(places)
            members = np.array(list(places))
            found.append(Lattice(members, np.array(list(places.values())), centres[members], steps[members]))
    return found


def _count_from(first: int, links: list[list[tuple[int, int, int]]]) -> dict[int, tuple[int, int]]:
    places, reached = {first: (0, 0)}, [first]
    for own in reached:
        for other, along, across in links[own]:
            if other not in places:
                places[other] = places[own][0] + along, places[own][1] + across
                reached.append(other)
    return places
