"""The rectangles that a camera puts around its picture: the palette's scale bar, and blank margins."""

import numpy as np
from numpy.typing import NDArray

from vision.jit import kernel, part

_Rectangle = tuple[int, int, int, int]  # Left, top, width and height.

_BLANK_RIPPLE, _BLANK_RINGING = 6, 45  # The mean and the most that JPEG adds to luma along a margin.
_MARGIN_STEP = 15
_BLACK, _WHITE, _COLD = 24, 230, 64
_BAR_SPAN = 150  # Levels from one end to the other.
_BAR_WIDTH = 3  # At least.
_BAR_STRIDE = 4  # Pixels between readings along it.
_BAR_DIP, _BAR_LEAP = 10, 40  # The most that a reading may fall back, or rise.
_BAR_EDGE = 20  # The mean step in level across its sides.
_BAR_FRAME = 3  # Pixels of outline.


def find_margins(luma: NDArray[np.uint8], levels: NDArray[np.uint8]) -> list[_Rectangle]:
    """Black or white strips along whole sides. One that reads as hot may be a fault, unless it has a twin opposite."""
    height, width = luma.shape
    blank = _blank_sides(luma)
    top, bottom = _margin_depths(*blank[:2], levels)
    left, right = _margin_depths(*blank[2:], levels.T)
    boxes = [(0, 0, width, top), (0, height - bottom, width, bottom), (0, 0, left, height)]
    return [box for box in [*boxes, (width - right, 0, right, height)] if box[2] and box[3]]


def find_scale_bars(levels: NDArray[np.uint8]) -> list[_Rectangle]:
    """Narrow strips near a side that run steadily through the palette, from bottom to top or left to right."""
    height, (from_bottom, from_left) = levels.shape[0], _bars_both_ways(levels)
    upright = [(x, height - y - length, side, length) for x, y, side, length in from_bottom]
    return upright + [(x, y, length, side) for y, x, side, length in from_left]


def _margin_depths(first: int, last: int, levels: NDArray[np.uint8]) -> tuple[int, int]:
    if first + last >= 0.8 * len(levels):  # A flat scene with something small in it.
        return 0, 0
    if first and last and abs(first - last) <= 2:
        return first, last
    return first if levels[0, 0] < _COLD else 0, last if levels[-1, 0] < _COLD else 0


@kernel
def _blank_sides(luma: NDArray[np.uint8]) -> tuple[int, int, int, int]:
    """Top, bottom, left and right. With a step, all views are of one type to numba, which then compiles only once."""
    return _blank_rows(luma[::1]), _blank_rows(luma[::-1]), _blank_rows(luma.T[::1]), _blank_rows(luma.T[::-1])


@kernel
def _bars_both_ways(levels: NDArray[np.uint8]) -> tuple[list[_Rectangle], list[_Rectangle]]:
    return _bars(levels[::-1]), _bars(levels.T[::1])


@part
def _blank_rows(luma: NDArray[np.uint8]) -> int:
    """How many rows are blank before the picture starts along a straight edge."""
    shade = np.int32(luma[0, 0])
    if _BLACK < shade < _WHITE:
        return 0
    for y in range(len(luma) - 1):
        mean, greatest, _ = _departure(luma[y], shade)
        if mean > _BLANK_RIPPLE or greatest > _BLANK_RINGING:
            for edge in (y, y + 1):  # Colour bleeds into the margin's last row.
                mean, _, share = _departure(luma[edge], shade)
                if mean > _MARGIN_STEP and share > 0.5:
                    return edge if y else 0
            break  # Without a step this is only a dark or saturated scene, perhaps with a fault in it.
    return 0


@part
def _departure(row: NDArray[np.uint8], shade: np.int32) -> tuple[float, int, float]:
    """The mean and the greatest difference from a shade, and the share of pixels that plainly differ."""
    total = greatest = differing = 0
    for x in range(row.size):
        difference = int(abs(np.int32(row[x]) - shade))
        total, greatest = total + difference, max(greatest, difference)
        differing += difference > _BLANK_RIPPLE
    return total / row.size, greatest, differing / row.size


@part
def _bars(levels: NDArray[np.uint8]) -> list[_Rectangle]:
    """The boxes of bars that rise with the row number."""
    height, width = levels.shape
    bars = []
    x = 0
    while x < width:
        left, (start, stop) = x, _ramp(levels, x)
        if stop == 0:
            x = max(x + _BAR_WIDTH, width * 3 // 4 if x >= width // 4 else 0)
            continue
        first = x
        while left > 0 and _difference(levels, left - 1, first, start, stop) < _BAR_EDGE / 2:
            left -= 1
        while x < width and _difference(levels, x, first, start, stop) < _BAR_EDGE / 2:
            x += 1
        sides = min(_difference(levels, left - 2, first, start, stop), _difference(levels, x + 1, first, start, stop))
        if max(_BAR_WIDTH, (stop - start) / 85) <= x - left <= (stop - start) // 5 and sides >= _BAR_EDGE:
            start, stop = _ramp(levels, (left + x) // 2)
            top, left = max(start - _BAR_STRIDE - _BAR_FRAME, 0), max(left - _BAR_FRAME, 0)
            if stop:
                bars.append((left, top, x + _BAR_FRAME - left, min(stop + _BAR_STRIDE + _BAR_FRAME, height) - top))
    return bars


@part
def _ramp(levels: NDArray[np.uint8], x: int) -> tuple[int, int]:
    """The first and last row of a long, steady rise in a column, or zeros."""
    height = len(levels)
    start, highest, rises = 0, np.int32(levels[0, x]), 0
    for y in range(_BAR_STRIDE, height + _BAR_STRIDE, _BAR_STRIDE):
        level = np.int32(levels[y, x]) if y < height else np.int32(-255)
        if -_BAR_DIP <= level - highest <= _BAR_LEAP:
            rises += int(level > highest)
            highest = max(level, highest)
            continue
        if highest - levels[start, x] >= _BAR_SPAN and rises >= max(12, min(height // 5 // _BAR_STRIDE, 40)):
            return start, y - _BAR_STRIDE
        start, highest, rises = y, level, 0
    return 0, 0


@part
def _difference(levels: NDArray[np.uint8], x: int, other: int, start: int, stop: int) -> float:
    """The mean difference between two columns. Beyond the frame it is as great as can be."""
    if not 0 <= x < levels.shape[1]:
        return 255.0
    total = 0
    for y in range(start, stop, _BAR_STRIDE):
        total += int(abs(np.int32(levels[y, x]) - np.int32(levels[y, other])))
    return total * _BAR_STRIDE / (stop - start)
