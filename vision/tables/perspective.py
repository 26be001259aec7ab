"""Where a place of a table's lattice lies in the frame, from the modules that were seen around it.

A lens bends rows and tables follow the ground, so one perspective does not fit a whole table. Each place gets its
own, fitted to all the table's modules with the most weight on the nearest.
"""

import numpy as np
from numpy.typing import NDArray

from vision.faces import FACE, Perspective, project
from vision.jit import part
from vision.quads import Points, sides_of

_REACH = 3  # Modules. Those farther than this beyond the nearest have under a twentieth of its weight.
# A corner is known to about half a pixel, and a module seldom shrinks by over 5 % from one end to the other. So the
# taper of a module that is narrower than their ratio is mostly noise.
_TAPER_SHOWS_FROM = 0.5 / 0.05


@part
def outline_at(seen: Points, places: NDArray[np.int64], fill: tuple[float, float], column: int, tier: int) -> Points:
    """`seen` are modules' corners, at `places`. `fill` is the share of the lattice's step that a module takes."""
    nearest, least = 0, np.inf
    for module in range(len(seen)):
        distance = (places[module, 0] - column) ** 2 + (places[module, 1] - tier) ** 2
        if distance < least:
            nearest, least = module, distance
    # Everything counts from the nearest module and in its widths, which keeps the equations well conditioned.
    x0, y0, width = seen[nearest, 0, 0], seen[nearest, 0, 1], sides_of(seen[nearest])[0]
    sums, farthest = np.zeros((4, 3, 3)), (np.sqrt(least) + _REACH) ** 2
    for module in range(len(seen)):
        distance = (places[module, 0] - column) ** 2 + (places[module, 1] - tier) ** 2
        if distance <= farthest:
            weight = ((2 + least) / (2 + distance)) ** 2
            for corner in range(4):
                u = places[module, 0] - places[nearest, 0] + fill[0] * (FACE[corner, 0] - 0.5)
                v = places[module, 1] - places[nearest, 1] + fill[1] * (FACE[corner, 1] - 0.5)
                _add(sums, weight, u, v, (seen[module, corner, 0] - x0) / width, (seen[module, corner, 1] - y0) / width)
    # An error in the taper grows with the distance, so a place far from any module is given less of it.
    view, outline = _solve(sums, (_TAPER_SHOWS_FROM / width) ** 2 + least), np.empty((4, 2))
    for corner in range(4):
        u = column - places[nearest, 0] + fill[0] * (FACE[corner, 0] - 0.5)
        v = tier - places[nearest, 1] + fill[1] * (FACE[corner, 1] - 0.5)
        x, y = project(view, u, v)
        outline[corner, 0], outline[corner, 1] = x0 + x * width, y0 + y * width
    return outline


@part
def _add(sums: Points, weight: float, u: float, v: float, x: float, y: float) -> None:
    """The sums that least squares needs: each product of two of u, v and 1, times 1, x, y and x² + y²."""
    terms, factors = (u, v, 1.0), (weight, weight * x, weight * y, weight * (x * x + y * y))
    for factor in range(4):
        for row in range(3):
            for column in range(3):
                sums[factor, row, column] += factors[factor] * terms[row] * terms[column]


@part
def _solve(sums: Points, stiffness: float) -> Perspective:
    """The direct linear transform. `stiffness` holds the taper back towards none."""
    system = np.zeros((8, 9))
    for row in range(3):
        for axis in range(2):
            for column in range(3):
                system[3 * axis + row, 3 * axis + column] = sums[0, row, column]
            for taper in range(2):
                system[3 * axis + row, 6 + taper] = system[6 + taper, 3 * axis + row] = -sums[1 + axis, row, taper]
            system[3 * axis + row, 8] = sums[1 + axis, row, 2]
    for taper in range(2):
        system[6 + taper, 6], system[6 + taper, 7] = sums[3, taper, 0], sums[3, taper, 1]
        system[6 + taper, 6 + taper] += stiffness
        system[6 + taper, 8] = -sums[3, taper, 2]
    # Gauss-Jordan by hand, since numba's solver would load SciPy. The matrix is positive definite, so needs no pivots.
    for pivot in range(8):
        inverse = 1 / system[pivot, pivot]
        for column in range(pivot, 9):
            system[pivot, column] *= inverse
        for row in range(8):
            share = system[row, pivot] * (row != pivot)
            for column in range(pivot, 9):
                system[row, column] -= share * system[pivot, column]
    answer = system[:, 8]
    return answer[0], answer[1], answer[2], answer[3], answer[4], answer[5], answer[6], answer[7]
