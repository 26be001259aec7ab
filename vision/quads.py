"""The four-sided figure that best fits each region of a map. Coordinates count from pixel edges."""

import math

import numpy as np
from numpy.typing import NDArray

from vision.heat import Field
from vision.jit import kernel
from vision.labelling import LABEL, ROW, START, STOP, bounding_boxes

Points = NDArray[np.float64]

_CORNER_SHARE = 0.12  # Of a side, at each end: corners come out rounded, and would bend the fit.


@kernel
def fit_quads(odds: Field, runs: NDArray[np.int32], count: int) -> tuple[Points, Points]:
    """Each region's corners, clockwise, and the mean distance from its edge to the figure's."""
    points, ends = _edge_points(odds, runs, count)
    quads, misfits = np.empty((count, 4, 2)), np.empty(count)
    for region in range(count):
        edge = points[ends[region] : ends[region + 1]]
        quads[region] = _rough_corners(edge)
        for _ in range(2):
            misfits[region] = _refine(edge, quads[region])
    return quads, misfits


@kernel
def sides_of(corners: Points) -> tuple[float, float]:
    """The mean length of the first and third side, and of the other two."""
    first = second = 0.0
    for side in range(4):
        length = math.sqrt(
            (corners[side, 0] - corners[side - 1, 0]) ** 2 + (corners[side, 1] - corners[side - 1, 1]) ** 2
        )
        first, second = (first + length / 2, second) if side % 2 else (first, second + length / 2)
    return first, second


@kernel
def _edge_points(odds: Field, runs: NDArray[np.int32], count: int) -> tuple[Points, NDArray[np.int64]]:
    """Where the log-odds cross zero at the ends of each region's rows and columns. Holes in it do not count."""
    height, width = odds.shape
    boxes = bounding_boxes(runs, count)
    ends = np.zeros(count + 1, np.int64)
    ends[1:] = np.cumsum(boxes[:, 2] + boxes[:, 3])
    first, last = np.full(ends[-1], width + height), np.full(ends[-1], -1)
    for run in range(len(runs)):
        y, start, stop, region = runs[run, ROW], runs[run, START], runs[run, STOP], runs[run, LABEL]
        row = ends[region] + boxes[region, 2] + y - boxes[region, 1]
        first[row], last[row] = min(first[row], start), stop - 1
        for column in range(ends[region] + start - boxes[region, 0], ends[region] + stop - boxes[region, 0]):
            first[column], last[column] = min(first[column], y), y
    points = np.empty((2 * ends[-1], 2))
    for region in range(count):
        left, top, across, _ = boxes[region]
        for line in range(ends[region], ends[region + 1]):
            place = line - ends[region]
            for end, step, reach in ((0, -1, first[line]), (1, 1, last[line])):
                x, y, dx, dy = (
                    (left + place, reach, 0, step) if place < across else (reach, top + place - across, step, 0)
                )
                beyond = odds[y + dy, x + dx] if 0 <= x + dx < width and 0 <= y + dy < height else -odds[y, x]
                share = _crossing(odds[y, x], beyond)
                points[2 * line + end, 0], points[2 * line + end, 1] = x + 0.5 + dx * share, y + 0.5 + dy * share
    return points, 2 * ends


@kernel
def _crossing(inside: float, outside: float) -> float:
    return inside / (inside - outside) if inside > 0 >= outside else 0.5


@kernel
def _rough_corners(edge: Points) -> Points:
    """The longest diagonal, and the points farthest from it on either side."""
    corners = np.empty((4, 2))
    far = edge[0]
    for corner in (0, 2, 0):
        best, chosen = -1.0, 0
        for index in range(len(edge)):
            distance = (edge[index, 0] - far[0]) ** 2 + (edge[index, 1] - far[1]) ** 2
            if distance > best:
                best, chosen = distance, index
        far = corners[corner] = edge[chosen]
    across = (edge[:, 0] - corners[0, 0]) * (corners[2, 1] - corners[0, 1])
    across -= (edge[:, 1] - corners[0, 1]) * (corners[2, 0] - corners[0, 0])
    corners[1], corners[3] = edge[across.argmax()], edge[across.argmin()]
    return corners


@kernel
def _refine(edge: Points, corners: Points) -> float:
    """Turn and shift each side onto the points nearest to it, and move the corners to where the sides meet."""
    sides = np.empty((4, 3))  # Direction and length.
    for side in range(4):
        dx, dy = corners[(side + 1) % 4, 0] - corners[side, 0], corners[(side + 1) % 4, 1] - corners[side, 1]
        length = math.sqrt(dx * dx + dy * dy) + 1e-9
        sides[side, 0], sides[side, 1], sides[side, 2] = dx / length, dy / length, length
    sums, misfit = np.zeros((4, 5)), 0.0
    for point in range(len(edge)):
        nearest, along, off = 0, 0.0, np.inf
        for side in range(4):
            dx, dy = edge[point, 0] - corners[side, 0], edge[point, 1] - corners[side, 1]
            outward = dx * sides[side, 1] - dy * sides[side, 0]
            if abs(outward) < abs(off):
                nearest, along, off = side, (dx * sides[side, 0] + dy * sides[side, 1]) / sides[side, 2] - 0.5, outward
        misfit += abs(off)
        if abs(along) < 0.5 - _CORNER_SHARE:
            for term, value in enumerate((1.0, along, along * along, off, along * off)):
                sums[nearest, term] += value
    lines = np.empty((4, 4))  # A point and a direction.
    for side in range(4):
        n, s, ss, o, so = sums[side]
        slope = (so - s * o / (n + 1e-9)) / (ss - s * s / (n + 1e-9) + 0.02)
        shift = (o - slope * s) / (n + 1e-9) - slope / 2
        ux, uy, length = sides[side]
        lines[side, 0], lines[side, 1] = corners[side, 0] + shift * uy, corners[side, 1] - shift * ux
        lines[side, 2], lines[side, 3] = ux + slope * uy / length, uy - slope * ux / length
    meet(lines, corners)
    return misfit / len(edge)


@kernel
def meet(lines: Points, corners: Points) -> None:
    """Move each corner to where its line, a point and a direction, meets the one before; unless they are parallel."""
    for side in range(4):
        x, y, dx, dy = lines[side]
        px, py, pdx, pdy = lines[side - 1]
        turn = pdx * dy - pdy * dx
        if turn > 0.2:
            reach = ((x - px) * dy - (y - py) * dx) / turn
            corners[side, 0], corners[side, 1] = px + reach * pdx, py + reach * pdy
