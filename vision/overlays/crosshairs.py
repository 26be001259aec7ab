"""The crosshairs of spot meters: four thin arms of one length, lighter or darker than the scene, often with a ring."""

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.jit import kernel, part

_REACH = 3  # Pixels from a line's middle to the scene on either side.
_MIN_CONTRAST = 45
_WHITE = 200
_MIN_ARM, _MAX_ARM = 5, 60
_CLEARANCE = 5  # Pixels past an arm's end, where the lines between modules would go on.
_MAX_RING, _RING_POINTS = 24, 24


def mask_crosshairs(luma: NDArray[np.uint8], annotated: bool) -> NDArray[np.uint8] | None:
    """255 on the arms and the ring, or None. The middle stays in view, since it is often put on the hottest spot.

    Where nothing else shows a frame to be `annotated`, a cross that is not white is the corner of four modules.
    """
    crosses = _crosses(luma, np.uint8(0 if annotated else _WHITE))
    if not crosses:
        return None
    mask = np.zeros_like(luma)
    for x, y, inner, outer, thickness, ring in crosses:
        half = thickness // 2 + 2
        inner = 0 if inner <= thickness // 2 + 1 else inner
        for sign in (-1, 1):
            near, far = sign * inner, sign * (outer + 2)
            cv2.rectangle(mask, (x + near, y - half), (x + far, y + half), (255,), cv2.FILLED)
            cv2.rectangle(mask, (x - half, y + near), (x + half, y + far), (255,), cv2.FILLED)
        if ring:
            cv2.circle(mask, (x, y), ring, (255,), 3)
    return mask


@kernel
def _crosses(luma: NDArray[np.uint8], darkest: np.uint8) -> list[tuple[int, int, int, int, int, int]]:
    """Each as its centre, the radii of its arms, their thickness, and the radius of its ring or 0."""
    height, width = luma.shape
    crosses = []
    on_line = np.zeros(width + _MIN_ARM, np.uint8)
    arms = np.empty((width, 2), np.int64)
    for y in range(_REACH, height - _REACH):
        above, row, below = luma[y - _REACH], luma[y], luma[y + _REACH]
        total = np.uint8(0)
        for x in range(width):
            on_line[x] = _is_line(above[x], row[x], below[x]) & (row[x] >= darkest)
            total |= on_line[x]
        count = _long_runs(on_line, arms) if total else 0
        for left in range(count):
            for right in range(left + 1, min(left + 3, count)):
                x = (arms[left, 1] - 1 + arms[right, 0]) // 2
                inner, outer = arms[right, 0] - x, arms[right, 1] - 1 - x
                if (
                    abs(x - arms[left, 0] - outer) <= 2
                    and inner <= _MAX_RING
                    and _has_upright(luma, x, y, inner, outer)
                ):
                    thickness = _thickness(luma, x + (inner + outer) // 2, y)
                    if 2 * thickness <= outer - inner + 1:  # Five hot cells make a cross too, but a stout one.
                        crosses.append((x, y, inner, outer, thickness, _ring(luma, x, y, inner)))
    return crosses


@part
def _is_line(before: np.uint8, middle: np.uint8, after: np.uint8) -> bool:
    high, low = max(before, after), min(before, after)
    contrast = max(np.uint8(max(middle, high) - high), np.uint8(low - min(middle, low)))
    return bool(contrast >= np.uint8(_MIN_CONTRAST))


@part
def _long_runs(flags: NDArray[np.uint8], runs: NDArray[np.int64]) -> int:
    """Fill in the start and stop of each run that is as long as an arm. The flags end in zeros."""
    count, x = 0, _MIN_ARM - 1
    while x < flags.size - 2:
        if flags[x] & flags[x - 2] & flags[x - 1] or flags[x] & flags[x + 1] & flags[x + 2]:
            start = x
            while start and flags[start - 1]:
                start -= 1
            while flags[x]:
                x += 1
            if _MIN_ARM <= x - start <= _MAX_ARM:
                runs[count, 0], runs[count, 1] = start, x
                count += 1
        x += _MIN_ARM
    return count


@part
def _has_upright(luma: NDArray[np.uint8], x: int, y: int, inner: int, outer: int) -> bool:
    """Whether arms also run up and down between these radii, and the lines end there."""
    if min(x, y, luma.shape[1] - 1 - x, luma.shape[0] - 1 - y) <= outer + _CLEARANCE:
        return False
    gaps = 0
    for radius in range(inner + 1, outer):
        gaps += 2 - _crosses_line(luma, x, y - radius, 1, 0, 1) - _crosses_line(luma, x, y + radius, 1, 0, 1)
        if gaps > 1:
            return False
    going_on = 0
    for dx, dy in ((0, 1), (0, -1), (1, 0), (-1, 0)):
        # A tilted line between modules only leaves the row, so it is looked for to either side.
        near = _crosses_line(luma, x + dx * (outer + 3), y + dy * (outer + 3), dy, dx, 2)
        going_on += near and _crosses_line(luma, x + dx * (outer + 5), y + dy * (outer + 5), dy, dx, 2)
    return going_on == 0


@part
def _crosses_line(luma: NDArray[np.uint8], x: int, y: int, dx: int, dy: int, slack: int) -> bool:
    """Whether a short walk through this pixel, in this direction, crosses a line."""
    for step in range(-slack, slack + 1):
        row, column, down, across = y + dy * step, x + dx * step, dy * _REACH, dx * _REACH
        if _is_line(luma[row - down, column - across], luma[row, column], luma[row + down, column + across]):
            return True
    return False


@part
def _thickness(luma: NDArray[np.uint8], x: int, y: int) -> int:
    thickness = 0
    for row in range(y - _REACH, y + _REACH + 1):
        thickness += int(abs(np.int32(luma[row, x]) - np.int32(luma[y, x])) < _MIN_CONTRAST // 2)
    return thickness


@part
def _ring(luma: NDArray[np.uint8], x: int, y: int, inner: int) -> int:
    """The radius at which a line runs most of the way round the centre, or 0."""
    best, most = 0, _RING_POINTS // 3
    for radius in range(3, inner + 2):
        crossed = 0
        for point in range(_RING_POINTS):
            across, down = np.cos(2 * np.pi * point / _RING_POINTS), np.sin(2 * np.pi * point / _RING_POINTS)
            inside = luma[y + round(down * (radius - 2)), x + round(across * (radius - 2))]
            outside = luma[y + round(down * (radius + 2)), x + round(across * (radius + 2))]
            crossed += _is_line(inside, luma[y + round(down * radius), x + round(across * radius)], outside)
        if crossed > most:
            best, most = radius, crossed
    return best
