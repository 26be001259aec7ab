"""The HSV method: in the iron palette the hottest pixels are the palest.

It suits a frame cropped to the modules. Otsu always splits something, so on an uncropped frame it marks the ground.
"""

import struct
from collections.abc import Iterable
from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vision.jit import kernel
from vision.labelling import bounding_boxes, label_runs
from vision.otsu import large_histogram, otsu_threshold
from vision.results import Box

_WINDOW = 8
_BEFORE, _AFTER = 3, 4  # The window's reach on either side of its pixel.
_MAJORITY = _WINDOW * _WINDOW // 2


class PaleSpot(NamedTuple):
    """A region that the HSV method takes for hot."""

    box: Box


def hsv_hotspots(bgr: NDArray[np.uint8]) -> list[PaleSpot]:
    """The pale regions of an 8-bit BGR picture that do not touch its border, in reading order."""
    if bgr.dtype != np.uint8 or bgr.ndim != 3 or bgr.shape[2] != 3:
        raise ValueError(f"expected an 8-bit BGR picture, not {bgr.dtype} of shape {bgr.shape}")
    saturation = _saturation(np.ascontiguousarray(bgr).reshape(-1))
    threshold = np.uint8(otsu_threshold(large_histogram(saturation)))
    mask = _mostly_pale(saturation.reshape(bgr.shape[:2]), threshold)
    rows = struct.iter_unpack("4i", _off_the_border(bounding_boxes(*label_runs(mask)), *mask.shape).tobytes())
    # With hundreds of spots a frame, the tuples' own constructors would cost as much as the image processing.
    return list(map(tuple.__new__, repeat(PaleSpot), zip(map(tuple.__new__, repeat(Box), rows))))


def count_by_panel(boxes: Iterable[Box], shape: tuple[int, ...], grid: tuple[int, int]) -> list[list[int]]:
    """How many spots have their centre in each module of a frame that is cropped to `grid` rows and columns."""
    rows, columns = grid
    counts = [[0] * columns for _ in range(rows)]
    for box in boxes:
        x, y = box.centre
        counts[int(y * rows / shape[0])][int(x * columns / shape[1])] += 1
    return counts


@kernel
def _off_the_border(boxes: NDArray[np.int32], height: int, width: int) -> NDArray[np.int32]:
    count = 0
    for box in range(len(boxes)):
        x, y, across, down = boxes[box, 0], boxes[box, 1], boxes[box, 2], boxes[box, 3]
        boxes[count, 0], boxes[count, 1], boxes[count, 2], boxes[count, 3] = x, y, across, down
        count += x > 0 and y > 0 and x + across < width and y + down < height
    return boxes[:count]


@kernel
def _saturation(bgr: NDArray[np.uint8]) -> NDArray[np.uint8]:
    saturation = np.empty(bgr.size // 3, np.uint8)
    for pixel in range(saturation.size):
        blue, green, red = bgr[3 * pixel], bgr[3 * pixel + 1], bgr[3 * pixel + 2]
        high, low = max(blue, green, red), min(blue, green, red)
        # Integer division does not vectorise; in float32 these small quotients truncate to the same result.
        scaled = np.float32(255) * np.float32(np.uint8(high - low)) + np.float32(np.uint8(high >> 1))
        saturation[pixel] = np.int32(scaled / np.float32(max(high, np.uint8(1))))
    return saturation


@kernel
def _mostly_pale(saturation: NDArray[np.uint8], threshold: np.uint8) -> NDArray[np.uint8]:
    """1 where at least half of the window is at or under the threshold; outside the frame nothing is."""
    height, width = saturation.shape
    mask = np.empty((height, width), np.uint8)
    padded = np.zeros(width + _WINDOW, np.uint8)
    columns = padded[_BEFORE:]
    for y in range(-_AFTER, height):
        if y + _AFTER < height:
            entering = saturation[y + _AFTER]
            for x in range(width):
                columns[x] += entering[x] <= threshold
        if y > _BEFORE:
            leaving = saturation[y - _BEFORE - 1]
            for x in range(width):
                columns[x] -= leaving[x] <= threshold
        if y >= 0:
            row = mask[y]
            for x in range(width):
                pale = np.uint8(0)
                for offset in range(_WINDOW):
                    pale = np.uint8(pale + padded[x + offset])
                row[x] = pale >= np.uint8(_MAJORITY)
    return mask
