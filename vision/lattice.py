"""Modules stand in rows, so one that was found says where to look for the next. Coordinates are the maps' pixels.

This recovers modules whose seam is faint, and faulty ones, whose pattern can break up their core.
"""

import numpy as np
from numpy.typing import NDArray

from vision.faces import paint_face, sample_at
from vision.heat import Field
from vision.jit import kernel
from vision.quads import Points, sides_of
from vision.segmentation import core_margin

_SURE = 2.0  # Log-odds beyond this add nothing.
_SHIFTS = np.linspace(-0.16, 0.16, 9)  # Of the module's size across the side that is moved.
_GAPS = (0.02, 0.15)  # Of a module, between neighbours.
_ALONG_SIDE = np.linspace(0.2, 0.8, 6)
_MIN_EDGE, _MIN_MEAN_EDGE, _MIN_FACE = 0.3, 1.3, 0.0
_RESIZES = (-0.1, 0.18)


@kernel
def grow_rows(core: Field, seeds: Points, spares: Points) -> tuple[Points, NDArray[np.int64]]:
    """The seeds and all that continues their rows; and which of the spares lie where neither does."""
    taken = np.zeros(core.shape, np.float32)
    found = [seed for seed in seeds]  # noqa: C416 (numba has no list() of an array)
    for seed in seeds:
        paint_face(taken, seed, 1)
    for quad in found:
        for side in range(4):
            for gap in _GAPS:
                step = (quad[side] + quad[(side + 1) % 4] - quad[side - 1] - quad[side - 2]) * (0.5 + gap / 2)
                if _is_free(taken, quad + step) and _mean_on_face(core, quad + step) > _MIN_FACE:
                    fitted = quad + step
                    if _snap(core, fitted) and _is_free(taken, fitted) and _is_inside(core, fitted):
                        paint_face(taken, fitted, 1)
                        found.append(fitted)
    corners = np.empty((len(found), 4, 2))
    for index, quad in enumerate(found):
        corners[index] = quad
    return corners, np.flatnonzero(np.array([_is_free(taken, spare) for spare in spares]))


@kernel
def _snap(core: Field, quad: Points) -> bool:
    """Move each side onto the core's edge, and say whether all four were there."""
    width, length = sides_of(quad)
    margin, total, shifts = core_margin(width), 0.0, np.empty(4)
    for side in range(4):
        depth = length if side % 2 == 0 else width
        best = -np.inf
        for shift in _SHIFTS:
            edge = _along(core, quad, side, shift - 2 * margin / depth) - _along(core, quad, side, shift)
            # Among edges that are equally sharp, the expected one is likeliest.
            if edge - abs(shift) > best:
                best, shifts[side] = edge - abs(shift), shift
        if best < _MIN_EDGE:
            return False
        total += best
    # Neighbours are of one size. A side that changes it more than perspective can has found the edge of a fault.
    for side in range(2):
        if not _RESIZES[0] < shifts[side] + shifts[side + 2] < _RESIZES[1]:
            trusted = side if abs(shifts[side]) < abs(shifts[side + 2]) else side + 2
            shifts[trusted - 2] = -shifts[trusted]
    before = quad.copy()
    for side in range(4):
        for corner, opposite in ((side + 0, (side + 3) % 4), ((side + 1) % 4, (side + 2) % 4)):
            quad[corner] += shifts[side] * (before[corner] - before[opposite])
    return total > 4 * _MIN_MEAN_EDGE


@kernel
def _along(odds: Field, quad: Points, side: int, shift: float) -> float:
    """The mean along a side that is moved outward by a share of the module."""
    first, second, third, fourth = quad[side], quad[(side + 1) % 4], quad[(side + 2) % 4], quad[side - 1]
    x0, y0 = first[0] + shift * (first[0] - fourth[0]), first[1] + shift * (first[1] - fourth[1])
    x1, y1 = second[0] + shift * (second[0] - third[0]), second[1] + shift * (second[1] - third[1])
    total = 0.0
    for share in _ALONG_SIDE:
        total += min(max(sample_at(odds, x0 + share * (x1 - x0), y0 + share * (y1 - y0)), -_SURE), _SURE)
    return total / len(_ALONG_SIDE)


@kernel
def _mean_on_face(odds: Field, quad: Points) -> float:
    return (_along(odds, quad, 1, -0.25) + _along(odds, quad, 1, -0.5) + _along(odds, quad, 1, -0.75)) / 3


@kernel
def _is_free(taken: Field, quad: Points) -> bool:
    return _along(taken, quad, 1, -0.5) < 0.1 and _mean_on_face(taken, quad) < 0.1


@kernel
def _is_inside(core: Field, quad: Points) -> bool:
    xs, ys = quad[:, 0], quad[:, 1]
    return bool(min(xs.min(), ys.min(), core.shape[1] - xs.max(), core.shape[0] - ys.max()) > -0.5)
