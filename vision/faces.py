"""Places on a module's face: `u` runs from 0 to 1 across it, and `v` along it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vision.heat import Field
from vision.jit import kernel, part
from vision.quads import Points

# From (u, v) to the frame: x = (a u + b v + c) / (g u + h v + 1), and y likewise with d, e and f.
Perspective = tuple[float, float, float, float, float, float, float, float]

FACE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.float64)


@kernel
def place_on_face(corners: Points, x: float, y: float) -> tuple[float, float]:
    a, b, c, d, e, f, g, h = perspective_of(corners)
    a, b, d, e = a - g * x, b - h * x, d - g * y, e - h * y
    return ((x - c) * e - b * (y - f)) / (a * e - b * d), (a * (y - f) - (x - c) * d) / (a * e - b * d)


@kernel
def points_on_face(corners: Points, places: Points) -> Points:
    view, points = perspective_of(corners), np.empty((len(places), 2))
    for place in range(len(places)):
        points[place, 0], points[place, 1] = project(view, places[place, 0], places[place, 1])
    return points


def even_places(across: int, along: int) -> Points:
    """The middles of a grid over the face, a row across at a time."""
    return np.array([((u + 0.5) / across, (v + 0.5) / along) for v in range(along) for u in range(across)])


PLACES_3X3 = even_places(3, 3)


@part
def perspective_of(corners: Points) -> Perspective:
    x0, x1, x2, x3 = corners[0, 0], corners[1, 0], corners[2, 0], corners[3, 0]
    y0, y1, y2, y3 = corners[0, 1], corners[1, 1], corners[2, 1], corners[3, 1]
    skew_x, skew_y = x0 - x1 + x2 - x3, y0 - y1 + y2 - y3
    area = (x1 - x2) * (y3 - y2) - (x3 - x2) * (y1 - y2)
    g = (skew_x * (y3 - y2) - (x3 - x2) * skew_y) / area
    h = ((x1 - x2) * skew_y - skew_x * (y1 - y2)) / area
    return x1 - x0 + g * x1, x3 - x0 + h * x3, x0, y1 - y0 + g * y1, y3 - y0 + h * y3, y0, g, h


@part
def project(view: Perspective, u: float, v: float) -> tuple[float, float]:
    """NaN for a place beyond the horizon."""
    a, b, c, d, e, f, g, h = view
    depth = g * u + h * v + 1
    scale = 1 / depth if depth > 0 else np.nan
    return (a * u + b * v + c) * scale, (d * u + e * v + f) * scale


@kernel
def sample_faces(values: Field, modules: Points, places: Points) -> Field:
    """The value on each module, given by its corners, at each (u, v). NaN outside the frame."""
    samples = np.empty((len(modules), len(places)), np.float32)
    for module in range(len(modules)):
        view = perspective_of(modules[module])
        for place in range(len(places)):
            x, y = project(view, places[place, 0], places[place, 1])
            samples[module, place] = sample_at(values, x, y) if is_inside(values, x, y) else np.nan
    return samples


@part
def is_inside(field: NDArray[Any], x: float, y: float) -> bool:
    return bool(0 <= x < field.shape[1] and 0 <= y < field.shape[0])


@part
def sample_at(values: Field, x: float, y: float) -> float:
    height, width = values.shape
    # Written so that NaN, from a figure with no area, also lands inside the frame.
    x, y = min(x - 0.5, width - 1.0) if x > 0.5 else 0.0, min(y - 0.5, height - 1.0) if y > 0.5 else 0.0
    left, top = np.uint32(x), np.uint32(y)
    right, bottom = np.uint32(min(left + 1, width - 1)), np.uint32(min(top + 1, height - 1))
    upper = values[top, left] + (x - left) * (values[top, right] - values[top, left])
    lower = values[bottom, left] + (x - left) * (values[bottom, right] - values[bottom, left])
    return float(upper + (y - top) * (lower - upper))


@kernel
def number_faces(shape: tuple[int, int], modules: Points, first: int) -> NDArray[np.int32]:
    """A map of the module that each pixel shows, counting from `first`, and -1 where it shows none."""
    numbers = np.full(shape, -1, np.int32)
    paint_faces(numbers, modules, first)
    return numbers


@kernel
def paint_faces(numbers: NDArray[np.int32], modules: Points, first: int) -> None:
    for module in range(len(modules)):
        paint_face(numbers, modules[module], first + module)


@part
def paint_face(field: NDArray[np.int32], corners: Points, value: int) -> None:
    height, width = field.shape
    top = min(corners[0, 1], corners[1, 1], corners[2, 1], corners[3, 1], height)
    bottom = max(corners[0, 1], corners[1, 1], corners[2, 1], corners[3, 1], 0)
    for row in range(int(max(0, top)), int(min(height, bottom + 1))):
        left, right = float(width), 0.0
        for side in range(4):
            x0, y0, x1, y1 = corners[side - 1, 0], corners[side - 1, 1], corners[side, 0], corners[side, 1]
            if (y0 <= row + 0.5) != (y1 <= row + 0.5):
                x = x0 + (x1 - x0) * (row + 0.5 - y0) / (y1 - y0)
                left, right = min(left, x), max(right, x)
        for column in range(int(max(0, left + 0.5)), int(min(width, right + 0.5))):
            field[row, np.uint32(column)] = value
