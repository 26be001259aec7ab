"""How blurred a frame is. An edge's width is its height over its steepest step, whatever the unit and gain."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.jit import kernel, part

MAX_BLUR = 4.2  # Pixels. Sharp frames measure 1.6 to 4.

_DIRECTIONS = ((1, 0), (0, 1), (1, 1), (-1, 1))
_LINES = 20  # In each direction.
_MIN_LINES = 3  # With an edge, for the direction to count.
_REACH = 10  # Pixels over which an edge's height is taken, and so the most that is ever measured.
_OVER_NOISE = 4.0  # Noise alone rises about 2.5 times its mean second difference.


def blur_width(pixels: NDArray[Any]) -> float | None:
    """How many pixels wide the sharpest edges are, in the direction where they are widest. None without edges.

    Defocus widens them in every direction, and motion in one. A diagonal step counts as one pixel.
    """
    if pixels.shape[2:] == (3,):
        pixels = cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY)
    kind = np.uint8 if pixels.dtype == np.uint8 else np.float32
    values = np.require(pixels.reshape(pixels.shape[:2]), kind, ["C", "W"])
    return max(_width_along(values, dx, dy) for dx, dy in _DIRECTIONS) or None


@kernel
def _width_along(values: NDArray[Any], dx: int, dy: int) -> float:
    """From the highest edge on each of some parallel lines, or 0."""
    line = np.empty(max(values.shape), np.float32)
    heights, steps, count = 0.0, 0.0, 0
    for number in range(_LINES):
        length = _read_line(values, (number + 0.5) / _LINES, dx, dy, line)
        height, step, roughness = np.float32(0), np.float32(0), np.float32(0)
        for i in range(_REACH, length):
            height = max(height, abs(line[i] - line[i - _REACH]))
            step = max(step, abs(line[i] - line[i - 1]))
            roughness += abs(line[i] - line[i - 1] - line[i - 1] + line[i - 2])
        if height * (length - _REACH) > _OVER_NOISE * roughness and step > 0:
            heights, steps, count = heights + float(height), steps + float(step), count + 1
    return min(heights / steps, _REACH) if count >= _MIN_LINES else 0.0


@part
def _read_line(values: NDArray[Any], share: float, dx: int, dy: int, line: NDArray[np.float32]) -> int:
    """Fills `line` with the known pixels on a line that crosses the frame's diagonal at `share`, and counts them."""
    rows, columns = values.shape
    x, y = int((1 - share if dx == dy else share) * columns), int(share * rows)
    while 0 <= x - dx < columns and y - dy >= 0:
        x, y = x - dx, y - dy
    length = 0
    while 0 <= x < columns and y < rows:
        line[length] = values[y, x]
        length += np.isfinite(line[length])
        x, y = x + dx, y + dy
    return length
