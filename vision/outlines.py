"""Modules' outlines, from the map of their cores or from a known grid."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.heat import Field
from vision.jit import kernel
from vision.labelling import LABEL, ROW, START, STOP, bounding_boxes, label_runs
from vision.lattice import grow_rows
from vision.medians import median_of_rows
from vision.quads import Points, fit_quads, meet, sides_of
from vision.segmentation import Maps, core_margin

CELLS_ACROSS = 6
NEIGHBOURS = 8

_CORE_ODDS = 0.4  # A little over even, since a seam that is missed costs two modules.
_GROOVE_DEPTH = 0.5
_MIN_AREA = 12
_MIN_MEAN_ODDS = 1.6
_MAX_ASPECT = 6.0
_MAX_MISFIT = 0.045  # Of the short side, over a third of a pixel.
_SIZE_AGAINST_NEIGHBOURS = (0.6, 1.6)
_ENOUGH_TO_COMPARE = 5
_CORNER_NOISE, _MAX_DEVIATION = 0.8, 0.03  # In the maps' pixels, and of the short side.


@dataclass(frozen=True, eq=False)
class Outlines:
    """`corners` run clockwise in the frame's pixels, a short side first. A module that is not `whole` is cut off."""

    corners: Points
    whole: NDArray[np.bool_]

    def __len__(self) -> int:
        return len(self.corners)

    @property
    def are_few(self) -> bool:
        """As in a close-up, or where outlining failed."""
        return bool(self.whole.sum() < NEIGHBOURS)

    @cached_property
    def centres(self) -> Points:
        return np.asarray(np.full(4, 0.25) @ self.corners)

    @cached_property
    def sizes(self) -> Points:
        """Width and length."""
        return _sizes(self.corners)

    @cached_property
    def neighbours(self) -> NDArray[np.int64]:
        """The nearest modules to each, the nearest first."""
        return _nearest(self.centres, max(0, min(NEIGHBOURS, len(self) - 1)))


def grid_outlines(shape: tuple[int, ...], grid: tuple[int, int]) -> Outlines:
    rows, columns = grid
    origins = np.array([(column, row) for row in range(rows) for column in range(columns)])
    corners = (origins[:, None] + np.array([(0, 0), (1, 0), (1, 1), (0, 1)])) * (shape[1] / columns, shape[0] / rows)
    return Outlines(_short_side_first(corners), np.ones(len(corners), bool))


def find_outlines(maps: Maps) -> Outlines:
    fitted = _fit_cores(maps.core)
    seeds, spares = _sort_by_neighbours(Outlines(fitted.corners[fitted.whole], fitted.whole[fitted.whole]))
    others = np.concatenate([spares, fitted.corners[~fitted.whole]])
    rows, free = grow_rows(maps.core, seeds, others)
    whole = np.concatenate([np.ones(len(rows), bool), free < len(spares)])
    return Outlines(_short_side_first(np.concatenate([rows, others[free]]) * maps.stretch), whole)


def _fit_cores(core: Field) -> Outlines:
    # Between small modules a seam is a groove of one pixel, which may not reach zero all along.
    grooves = cv2.morphologyEx(core, cv2.MORPH_BLACKHAT, np.ones((3, 3), np.uint8))
    odds = np.asarray(cv2.addWeighted(core, 1, grooves, -_GROOVE_DEPTH, -_CORE_ODDS), np.float32)
    runs, count = label_runs((odds > 0).view(np.uint8))
    quads, misfits = fit_quads(odds, runs, count)
    area, total_odds = _region_sums(core, runs, count)
    x, y, across, down = bounding_boxes(runs, count).T
    whole = (x > 0) & (y > 0) & (x + across < odds.shape[1]) & (y + down < odds.shape[0])
    quads = _short_side_first(quads)
    width, length = _sizes(quads).T
    sound = (area >= _MIN_AREA) & (total_odds > _MIN_MEAN_ODDS * area) & (misfits < 0.33 + _MAX_MISFIT * width)
    sound &= (length < _MAX_ASPECT * (width + 1)) & (area > 0.7 * width * length) & (area < 1.2 * width * length)
    return Outlines(_short_side_first(_grown(quads[sound])), whole[sound])


def _sort_by_neighbours(found: Outlines) -> tuple[Points, Points]:
    """The modules that have the shape of those around, evened out; and those that have only their size."""
    if len(found) < _ENOUGH_TO_COMPARE:
        return found.corners, found.corners[:0]
    shapes = found.corners - found.centres[:, None]
    usual = median_of_rows(shapes.reshape(-1, 8), found.neighbours).reshape(-1, 4, 2)
    usual_sizes = _sizes(usual)
    deviation = np.abs(shapes - usual).max(axis=(1, 2))
    typical = deviation < _CORNER_NOISE + _MAX_DEVIATION * usual_sizes[:, 0]
    # What a pixel's noise can explain is evened out, and perspective is kept.
    evened = found.corners + (usual - shapes) * (_CORNER_NOISE / np.maximum(deviation, _CORNER_NOISE))[:, None, None]
    share = found.sizes.prod(axis=1) / usual_sizes.prod(axis=1).clip(1)
    low, high = _SIZE_AGAINST_NEIGHBOURS
    # In a steep view no two modules are alike, and size tells nothing.
    odd = ((share < low) | (share > high)) & (typical[found.neighbours].mean(axis=1) >= 0.5)
    return evened[typical], found.corners[~typical & ~odd]


@kernel
def _sizes(corners: Points) -> Points:
    sizes = np.empty((len(corners), 2))
    for module in range(len(corners)):
        sizes[module, 0], sizes[module, 1] = sides_of(corners[module])
    return sizes


@kernel
def _short_side_first(corners: Points) -> Points:
    """Also from the end that is up and to the left, so that neighbours' corners correspond."""
    turned = np.empty_like(corners)
    for module, quad in enumerate(corners):
        width, length = sides_of(quad)
        first = int(width > length)
        if 0.6 * (quad[first - 1, 0] - quad[first, 0]) + 0.8 * (quad[first - 1, 1] - quad[first, 1]) < 0:
            first += 2
        for corner in range(4):
            turned[module, corner] = quad[(first + corner) % 4]
    return turned


@kernel
def _grown(cores: Points) -> Points:
    corners, lines = cores.copy(), np.empty((4, 4))
    for quad in corners:
        width = np.hypot(quad[1, 0] - quad[0, 0], quad[1, 1] - quad[0, 1])
        margin = core_margin(width + 2 * core_margin(width))
        for side in range(4):
            dx, dy = quad[(side + 1) % 4, 0] - quad[side, 0], quad[(side + 1) % 4, 1] - quad[side, 1]
            length = np.hypot(dx, dy) + 1e-9
            lines[side, 0], lines[side, 1] = quad[side, 0] + margin * dy / length, quad[side, 1] - margin * dx / length
            lines[side, 2], lines[side, 3] = dx / length, dy / length
        meet(lines, quad)
    return corners


@kernel
def _region_sums(odds: Field, runs: NDArray[np.int32], count: int) -> tuple[Points, Points]:
    area, total = np.zeros(count), np.zeros(count)
    for run in runs:
        area[run[LABEL]] += run[STOP] - run[START]
        total[run[LABEL]] += odds[run[ROW], run[START] : run[STOP]].sum()
    return area, total


@kernel
def _nearest(points: Points, count: int) -> NDArray[np.int64]:
    """A sweep up and down from each point, which stops once no nearer one can follow."""
    nearest, distances = np.zeros((len(points), count), np.int64), np.empty(count)
    order = np.argsort(points[:, 1])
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
    return nearest
