"""The four-sided figure that best fits each region of a map. Coordinates count from pixel edges."""

import math

import numpy as np
from numpy.typing import NDArray

from vision.heat import Field
from vision.jit import kernel, part
from vision.labelling import LABEL, ROW, START, STOP, bounding_boxes

Points = NDArray[np.float64]

_CORNER_SHARE = 0.12  # Of a side, at each end. By eye, that is how far the network rounds a corner.
_GRAIN = 0.3  # Pixels. Rounding to the pixel moves an edge by about this much.


@kernel
def fit_quads(odds: Field, runs: NDArray[np.int32], count: int) -> tuple[Points, Points]:
    """Each region's corners, clockwise, and how far its edge is from the figure's, beyond what pixels explain.

    A small region is too round to show a slant, so a rectangle is taken wherever one fits.
    """
    points, ends = _edge_points(odds, runs, count)
    quads, misfits = np.empty((count, 4, 2)), np.empty(count)
    for region in range(count):
        edge = points[2 * ends[region] : 2 * ends[region + 1]]
        _rectangle(edge, quads[region])
        for _ in range(2):
            misfits[region] = _refine(edge, quads[region], 0.0)
        if misfits[region] > _GRAIN:
            _rough_corners(edge, quads[region])
            for _ in range(2):
                misfits[region] = _refine(edge, quads[region], 1.0)
        misfits[region] -= _GRAIN
    return quads, misfits


@part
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
def sizes_of(quads: Points) -> Points:
    """`sides_of` each figure."""
    sizes = np.empty((len(quads), 2))
    for quad in range(len(quads)):
        sizes[quad, 0], sizes[quad, 1] = sides_of(quads[quad])
    return sizes


def short_side_first(quads: Points) -> Points:
    """From the end that is up and to the left."""
    first = (np.diff(sizes_of(quads))[:, 0] < 0).astype(int)
    along = np.where(first[:, None], quads[:, 0] - quads[:, 1], quads[:, 3] - quads[:, 0])
    first += 2 * (along @ (0.6, 0.8) < 0)
    return np.asarray(quads[np.arange(len(quads))[:, None], (first[:, None] + np.arange(4)) % 4])


@part
def _edge_points(odds: Field, runs: NDArray[np.int32], count: int) -> tuple[Points, NDArray[np.int64]]:
    """Where the log-odds cross zero at the ends of each region's rows and columns. Holes in it do not count.

    There are two points for each such line, and each region's lines begin where the last one's end.
    """
    height, width = odds.shape
    boxes = bounding_boxes(runs, count)
    ends = np.zeros(count + 1, np.int64)
    for region in range(count):
        ends[region + 1] = ends[region] + boxes[region, 2] + boxes[region, 3]
    first, last = np.full(ends[-1], width + height), np.full(ends[-1], -1)
    for run in range(len(runs)):
        y, start, stop, region = runs[run, ROW], runs[run, START], runs[run, STOP], runs[run, LABEL]
        row = ends[region] + boxes[region, 2] + y - boxes[region, 1]
        first[row], last[row] = min(first[row], start), stop - 1
        for column in range(ends[region] + start - boxes[region, 0], ends[region] + stop - boxes[region, 0]):
            first[column], last[column] = min(first[column], y), y
    points = np.empty((2 * ends[-1], 2))
    for region in range(count):
        left, top, across = boxes[region, 0], boxes[region, 1], boxes[region, 2]
        for line in range(ends[region], ends[region + 1]):
            place = line - ends[region]
            for end, step, reach in ((0, -1, first[line]), (1, 1, last[line])):
                x, y, dx, dy = (
                    (left + place, reach, 0, step) if place < across else (reach, top + place - across, step, 0)
                )
                beyond = odds[y + dy, x + dx] if 0 <= x + dx < width and 0 <= y + dy < height else -odds[y, x]
                share = _crossing(odds[y, x], beyond)
                points[2 * line + end, 0], points[2 * line + end, 1] = x + 0.5 + dx * share, y + 0.5 + dy * share
    return points, ends


@part
def _crossing(inside: float, outside: float) -> float:
    return inside / (inside - outside) if inside > 0 >= outside else 0.5


@part
def _rectangle(edge: Points, corners: Points) -> None:
    """The rectangle around the points that lies along their longest axis."""
    x, y = _mean(edge)
    skew = stretch = 0.0
    for point in range(len(edge)):
        dx, dy = edge[point, 0] - x, edge[point, 1] - y
        skew, stretch = skew + 2 * dx * dy, stretch + dx * dx - dy * dy
    angle = math.atan2(skew, stretch) / 2
    cos, sin = math.cos(angle), math.sin(angle)
    left = top = right = bottom = 0.0
    for point in range(len(edge)):
        dx, dy = edge[point, 0] - x, edge[point, 1] - y
        along, across = dx * cos + dy * sin, dy * cos - dx * sin
        left, right, top, bottom = min(left, along), max(right, along), min(top, across), max(bottom, across)
    for corner, (along, across) in enumerate(((left, top), (right, top), (right, bottom), (left, bottom))):
        corners[corner, 0], corners[corner, 1] = x + along * cos - across * sin, y + along * sin + across * cos


@part
def _rough_corners(edge: Points, corners: Points) -> None:
    """The longest diagonal, and the points farthest from it on either side."""
    x, y = _mean(edge)
    for corner in (0, 2, 1, 3):
        dx, dy, most = corners[2, 0] - corners[0, 0], corners[2, 1] - corners[0, 1], -np.inf
        for point in range(len(edge)):
            px, py = edge[point, 0] - x, edge[point, 1] - y
            reach = (px * dy - py * dx) * (2 - corner) if corner % 2 else px * px + py * py
            if reach > most:
                most, corners[corner, 0], corners[corner, 1] = reach, edge[point, 0], edge[point, 1]
        x, y = corners[0, 0], corners[0, 1]


@part
def _mean(points: Points) -> tuple[float, float]:
    x = y = 0.0
    for point in range(len(points)):
        x, y = x + points[point, 0], y + points[point, 1]
    return x / len(points), y / len(points)


@part
def _refine(edge: Points, corners: Points, turn: float) -> float:
    """Shift each side onto its nearest points, and `turn` it (1) or not (0). Returns their mean distance before."""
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
        n, s, ss, o, so = sums[side, 0], sums[side, 1], sums[side, 2], sums[side, 3], sums[side, 4]
        slope = turn * (so - s * o / (n + 1e-9)) / (ss - s * s / (n + 1e-9) + 0.02)
        shift = (o - slope * s) / (n + 1e-9) - slope / 2
        ux, uy, length = sides[side, 0], sides[side, 1], sides[side, 2]
        lines[side, 0], lines[side, 1] = corners[side, 0] + shift * uy, corners[side, 1] - shift * ux
        lines[side, 2], lines[side, 3] = ux + slope * uy / length, uy - slope * ux / length
    meet(lines, corners)
    return misfit / len(edge)


@part
def meet(lines: Points, corners: Points) -> None:
    """Move each corner to where its line, a point and a direction, meets the one before; unless they are parallel."""
    for side in range(4):
        x, y, dx, dy = lines[side, 0], lines[side, 1], lines[side, 2], lines[side, 3]
        px, py, pdx, pdy = lines[side - 1, 0], lines[side - 1, 1], lines[side - 1, 2], lines[side - 1, 3]
        turn = pdx * dy - pdy * dx
        if turn > 0.2:
            reach = ((x - px) * dy - (y - py) * dx) / turn
            corners[side, 0], corners[side, 1] = px + reach * pdx, py + reach * pdy
