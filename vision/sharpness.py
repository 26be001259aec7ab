"""How blurred a frame is."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.jit import kernel

MAX_BLUR = 6.0  # Pixels.

_DIRECTIONS = np.array([(1, 0), (0, 1), (1, 1), (-1, 1)])
_LINES = 40
_REACH = 8


def blur_width(pixels: NDArray[Any]) -> float | None:
    """How many pixels wide the sharpest edges are, in the direction where they are widest. None without edges."""
    grey = cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY) if pixels.shape[2:] == (3,) else pixels.reshape(pixels.shape[:2])
    width = _width(np.ascontiguousarray(grey, np.float32))
    return width or None


@kernel
def _width(values: NDArray[np.float32]) -> float:
    worst = 0.0
    for dx, dy in _DIRECTIONS[:2]:
        near = far = 0.0
        for y in range(_REACH, values.shape[0] - _REACH, 3):
            for x in range(_REACH, values.shape[1] - _REACH, 5):
                step = abs(values[y + dy, x + dx] - values[y, x])
                if step > near:
                    near, far = step, abs(values[y + 4 * dy, x + 4 * dx] - values[y - 3 * dy, x - 3 * dx])
        if near:
            worst = max(worst, far / near)
    return worst
