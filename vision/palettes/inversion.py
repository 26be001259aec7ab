"""Colours to levels, given the palette's table."""

from functools import lru_cache

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.jit import kernel

_LUMA = np.array([0.114, 0.587, 0.299])
_MIN_LUMA_SPAN = 150
_MAX_LUMA_DIP = 4
_MAX_LUMA_STALL = 16  # Levels over which luma may stay within a dip's depth.
_LUMA_WEIGHT = 1.5
_CUBE_SIDE = 64
_CENTRES = (np.arange(_CUBE_SIDE) * 4 + 1.5).astype(np.float32)
_TO_LUMA = (_LUMA * _LUMA_WEIGHT).astype(np.float32)


def to_levels(bgr: NDArray[np.uint8], luma: NDArray[np.uint8], table: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """The place of each pixel in a table of 256 colours.

    JPEG keeps luma for every pixel but shares colour among four or more. So where luma alone orders the palette, as
    in iron, only luma is read: a small spot keeps its peak, and no pixel can land on the wrong part of the curve.
    """
    lookup = _lookup(table.tobytes())
    if lookup.size == 256:
        return np.asarray(cv2.LUT(luma, lookup), np.uint8)
    return _through_cube(bgr.reshape(-1), lookup).reshape(luma.shape)


@lru_cache(maxsize=8)
def _lookup(table_bytes: bytes) -> NDArray[np.uint8]:
    """The level of each of 256 lumas, where that is enough, or else of each cell of the colour cube."""
    table = np.frombuffer(table_bytes, np.uint8).reshape(256, 3)
    luma = table @ _LUMA
    if _rises_steadily(luma):
        return _invert(luma)
    if _rises_steadily(255 - luma):
        return _invert(255 - luma)[::-1].copy()
    return _nearest_levels(table.astype(np.float32))


def _rises_steadily(luma: NDArray[np.float64]) -> bool:
    dip = (np.maximum.accumulate(luma) - luma).max()
    slowest = (luma[_MAX_LUMA_STALL:] - luma[:-_MAX_LUMA_STALL]).min()
    return bool(luma[-1] - luma[0] >= _MIN_LUMA_SPAN and dip <= _MAX_LUMA_DIP and slowest > 0)


def _invert(luma: NDArray[np.float64]) -> NDArray[np.uint8]:
    # A few straight pieces: following the table's rounding would put steps into smooth surfaces.
    knots = np.arange(0, 256, 17)
    return np.asarray(np.interp(np.arange(256), np.maximum.accumulate(luma)[knots], knots).round(), np.uint8)


@kernel
def _nearest_levels(table: NDArray[np.float32]) -> NDArray[np.uint8]:
    cube = np.empty(_CUBE_SIDE**3, np.uint8)
    best, nearest = np.empty(_CUBE_SIDE, np.float32), np.empty(_CUBE_SIDE, np.int32)
    for line in range(_CUBE_SIDE**2):
        best[:] = np.inf
        for level in range(256):
            blue = _CENTRES[line // _CUBE_SIDE] - table[level, 0]
            green = _CENTRES[line % _CUBE_SIDE] - table[level, 1]
            level_red = table[level, 2]
            for cell in range(_CUBE_SIDE):
                red = _CENTRES[cell] - level_red
                luma = _TO_LUMA[0] * blue + _TO_LUMA[1] * green + _TO_LUMA[2] * red
                distance = np.float32(0.25) * (blue * blue + green * green + red * red) + luma * luma
                nearest[cell] = level if distance < best[cell] else nearest[cell]
                best[cell] = min(distance, best[cell])
        for cell in range(_CUBE_SIDE):
            cube[line * _CUBE_SIDE + cell] = nearest[cell]
    return cube


@kernel
def _through_cube(bgr: NDArray[np.uint8], cube: NDArray[np.uint8]) -> NDArray[np.uint8]:
    levels = np.empty(bgr.size // 3, np.uint8)
    for pixel in range(levels.size):
        blue, green, red = bgr[3 * pixel] >> 2, bgr[3 * pixel + 1] >> 2, bgr[3 * pixel + 2] >> 2
        levels[pixel] = cube[np.uint32((blue * _CUBE_SIDE + green) * _CUBE_SIDE + red)]
    return levels
