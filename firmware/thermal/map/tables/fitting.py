"""The ways in which one table could be another, each with the evidence against it.

Ends and edges must agree. So must the rows around, which tells an outer row from an inner one. And the pictures of the
ground should. All of it is counted in places, so neither a lens nor a compass nor the height can bend it.
"""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from firmware.thermal.map.ground import Points
from firmware.thermal.map.tables.picture import DETAIL, TablePicture
from firmware.thermal.map.tables.places import Cells, Recount, cell, turns_between
from firmware.thermal.map.tables.shape import BARE, OTHER, Shape
from vision.matching import slide

SURE = 3.0  # The cost by which the best fit must beat all the others together: odds of 20 to 1.

_CONFLICT = 4.0  # For a module where the other has none.
_MISCOUNTED = 0.03  # The share of modules that may be wrongly outlined, added or removed.
_ROW_CONFLICT, _MOST_ROW_CONFLICT = 0.3, 8.0  # For a place of the next row where the other has bare ground.
# Measured on a real flight: two lines' pictures of one table correlate by this much or more, and about this many of
# their pixels make one independent sample.
_ALIKE, _PIXELS_A_SAMPLE = 0.35, 4.0
_MOST_UNLIKE, _MOST_UNLIKE_ANOTHER_DAY = 8.0, 0.7
_PLENTY = 12.0  # Beyond this, more likeness counts for less.


@dataclass(frozen=True, eq=False)
class Fits:
    """For each shift after the same `turns`: the evidence against it."""

    turns: int
    shifts: Cells
    costs: Points
    corrections: Points  # Metres that the moved table's positions then need.

    def move(self, fit: int) -> Recount:
        return Recount(self.turns, cell(self.shifts[fit]))


def turns_onto(shape: Shape, other: Shape) -> int:
    return turns_between(shape.steps[0], other.steps)


def fits(shape: Shape, other: Shape, pictures: tuple[TablePicture, TablePicture] | None = None) -> Fits:
    """Every shift of `shape` at which it shares a module with `other`."""
    turn = Recount(turns_onto(shape, other))
    own = shape.moved(turn) if turn.turns else shape
    shared = slide(other.present, own.present).round()
    at = np.argwhere(shared > 0)
    relative = np.where(at < other.counts.size, at, at - shared.shape)
    shifts: Cells = relative + np.subtract(other.counts.origin, own.counts.origin)

    def both_ways(one: NDArray[Any], its_opposite: NDArray[Any], two: NDArray[Any], opposite: NDArray[Any]) -> Points:
        return np.asarray((slide(two, its_opposite) + slide(opposite, one))[tuple(at.T)].round(), np.float64)

    counts = shared[tuple(at.T)].astype(float)
    conflicts = both_ways(own.present, own.absent, other.present, other.absent)
    most = counts.max(initial=0)
    excused = min(conflicts[counts > most / 2].min(initial=most), _MISCOUNTED * most)
    costs = _CONFLICT * (conflicts - excused).clip(0)
    costs += np.minimum(_ROW_CONFLICT * both_ways(*_rows_around(own), *_rows_around(other)), _MOST_ROW_CONFLICT)
    if pictures:
        costs += unlikeness((own, other), (pictures[0].moved(turn), pictures[1]), shifts)
    return Fits(turn.turns, shifts, costs, corrections(own, other, shifts))


def corrections(own: Shape, other: Shape, shifts: Cells) -> Points:
    """Measured in the middle of what they share, or of the gap between them."""
    low, high = np.maximum(own.box[0], other.box[0] - shifts), np.minimum(own.box[1], other.box[1] - shifts)
    middle = (low + high) / 2
    return other.position(middle + shifts) - own.position(middle) - own.offset_from(other.ground)


def unlikeness(shapes: tuple[Shape, Shape], pictures: tuple[TablePicture, TablePicture], shifts: Cells) -> Points:
    """Negative where the pictures agree. Ground changes, so a mismatch with another day says little."""
    (own, other), long = pictures, max(shapes, key=lambda shape: len(shape.modules)).long
    ours, theirs = (picture.texture(shape.box, long) for shape, picture in zip(shapes, pictures, strict=True))
    relative = DETAIL * (shifts + own.grey.origin - np.array(other.grey.origin))
    reached = ((relative < theirs.shape) & (-relative < ours.shape)).all(axis=1)
    at = tuple((relative * reached[:, None]).T)
    products, squares, pixels = (slide(each(theirs), each(ours))[at] for each in (np.asarray, np.square, _is_seen))
    samples = pixels.clip(0) * reached / _PIXELS_A_SAMPLE
    correlation = products / np.sqrt(np.maximum(squares * pixels, 1))
    likeness = samples * _ALIKE * (correlation - _ALIKE / 2)
    worst = _MOST_UNLIKE if own.survey == other.survey else _MOST_UNLIKE_ANOTHER_DAY
    return np.asarray(-np.minimum(likeness, _PLENTY + (likeness - _PLENTY) / 4).clip(-worst), np.float64)


def lead(best: float, others: Points) -> float:
    """By how much one cost beats all the others together."""
    if not np.isfinite(best):
        return -np.inf
    return float(-np.logaddexp.reduce(best - others, initial=-np.inf))


def _is_seen(texture: NDArray[Any]) -> NDArray[np.bool_]:
    return np.asarray(texture != 0)


def _rows_around(shape: Shape) -> tuple[NDArray[Any], NDArray[Any]]:
    """Where other tables stand, and where surely none does.

    Only an outer side counts as bare: as trackers turn, the next row seems to come nearer or to move away.
    """
    bare, other = shape.counts.values[..., BARE], shape.counts.values[..., OTHER]
    across, rows = 1 - shape.long, other > 2 * bare
    may_be_pv, level = (other > 0) | shape.present | (bare == 0), shape.counts.places[..., across]
    for side in (level < shape.box[0, across], level > shape.box[1, across]):
        may_be_pv |= side & (rows & side).any(axis=across, keepdims=True)
    near_pv = cv2.dilate(np.pad(may_be_pv, 1, constant_values=True).astype(np.uint8), np.ones((3, 3), np.uint8))
    return rows, near_pv[1:-1, 1:-1] == 0
