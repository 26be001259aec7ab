"""Places on a module's face: `u` runs from 0 to 1 across it, and `v` along it."""

import cv2
import numpy as np

from vision.heat import Field
from vision.jit import kernel
from vision.quads import Points

_FACE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.float32)


def place_on_face(corners: Points, x: float, y: float) -> tuple[float, float]:
    u, v, weight = cv2.getPerspectiveTransform(corners.astype(np.float32), _FACE) @ (x, y, 1)
    return u / weight, v / weight


def points_on_face(corners: Points, places: Points) -> Points:
    to_frame = cv2.getPerspectiveTransform(_FACE, corners.astype(np.float32))
    return np.asarray(cv2.perspectiveTransform(places[None], to_frame)[0], np.float64)


@kernel
def sample_faces(values: Field, modules: Points, places: Points) -> Field:
    """The heat of each module, given by its corners, at each (u, v)."""
    samples = np.empty((len(modules), len(places)), np.float32)
    for module, corners in enumerate(modules):
        (x0, x1, x2, x3), (y0, y1, y2, y3) = corners[:, 0], corners[:, 1]
        # The homography from the unit square, in closed form.
        skew_x, skew_y = x0 - x1 + x2 - x3, y0 - y1 + y2 - y3
        area = (x1 - x2) * (y3 - y2) - (x3 - x2) * (y1 - y2)
        g = (skew_x * (y3 - y2) - (x3 - x2) * skew_y) / area
        h = ((x1 - x2) * skew_y - skew_x * (y1 - y2)) / area
        for place in range(len(places)):
            u, v = places[place, 0], places[place, 1]
            scale = 1 / (g * u + h * v + 1)
            x = ((x1 - x0 + g * x1) * u + (x3 - x0 + h * x3) * v + x0) * scale
            y = ((y1 - y0 + g * y1) * u + (y3 - y0 + h * y3) * v + y0) * scale
            samples[module, place] = sample_at(values, x, y)
    return samples


@kernel
def sample_at(values: Field, x: float, y: float) -> float:
    height, width = values.shape
    # Written so that NaN, from a figure with no area, also lands inside the frame.
    x, y = min(x - 0.5, width - 1.0) if x > 0.5 else 0.0, min(y - 0.5, height - 1.0) if y > 0.5 else 0.0
    left, top = int(x), int(y)
    right, bottom = min(left + 1, width - 1), min(top + 1, height - 1)
    upper = values[top, left] + (x - left) * (values[top, right] - values[top, left])
    lower = values[bottom, left] + (x - left) * (values[bottom, right] - values[bottom, left])
    return float(upper + (y - top) * (lower - upper))


@kernel
def paint_face(field: Field, corners: Points, value: float) -> None:
    height, width = field.shape
    for row in range(max(0, int(corners[:, 1].min())), min(height, int(corners[:, 1].max()) + 1)):
        left, right = float(width), 0.0
        for side in range(4):
            x0, y0, x1, y1 = corners[side - 1, 0], corners[side - 1, 1], corners[side, 0], corners[side, 1]
            if (y0 <= row + 0.5) != (y1 <= row + 0.5):
                x = x0 + (x1 - x0) * (row + 0.5 - y0) / (y1 - y0)
                left, right = min(left, x), max(right, x)
        for column in range(max(0, int(left + 0.5)), min(width, int(right + 0.5))):
            field[row, column] = value
