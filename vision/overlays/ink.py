"""Pixels that may have been drawn over the picture: thin and pale, or of a colour that the palette cannot give."""

from functools import lru_cache

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.jit import kernel, part

PALE, FOREIGN = 1, 2  # The kinds of ink.

_MIN_CONTRAST = 40
_FOREIGN_DISTANCE = 55.0  # In B − G and R − G, from any mixture of the palette's colours.
_CHROMA_CELLS = 64


def find_ink(picture: NDArray[np.uint8], luma: NDArray[np.uint8], table: NDArray[np.uint8] | None) -> NDArray[np.uint8]:
    """PALE, FOREIGN or 0 for each pixel. Hot spots are among the pale ones: only shape tells them from drawings."""
    window = max(7, max(luma.shape) // 80) | 1
    background = np.asarray(cv2.morphologyEx(luma, cv2.MORPH_OPEN, np.ones((window, window), np.uint8)), np.uint8)
    ink = _pale(luma.reshape(-1), background.reshape(-1)).reshape(luma.shape)
    if picture.ndim == 3 and table is not None:
        _add_foreign(picture.reshape(len(luma), -1), _foreign_chromas(table.tobytes()), ink)
    return ink


@kernel
def _pale(luma: NDArray[np.uint8], background: NDArray[np.uint8]) -> NDArray[np.uint8]:
    ink = np.empty_like(luma)
    for pixel in range(luma.size):
        rise = np.uint8(luma[pixel] - background[pixel])
        # About halfway from the background to white, where the edge of an anti-aliased stroke lies.
        ink[pixel] = PALE * ((rise >= np.uint8(_MIN_CONTRAST)) & (rise >= np.uint8(255 - luma[pixel])))
    return ink


@lru_cache(maxsize=8)
def _foreign_chromas(table_bytes: bytes) -> NDArray[np.bool_]:
    """By cells of B − G and R − G. JPEG mixes the colours of neighbours, so all within their hull are native."""
    table = np.frombuffer(table_bytes, np.uint8).reshape(-1, 3).astype(np.int32)
    cells = np.vstack([(table[:, ::2] - table[:, 1:2] + 256) >> 3, [_CHROMA_CELLS // 2] * 2]).astype(np.int32)
    outside = np.ones((_CHROMA_CELLS, _CHROMA_CELLS), np.uint8)
    cv2.fillConvexPoly(outside, cv2.convexHull(cells), (0,))
    return np.asarray(cv2.distanceTransform(outside, cv2.DIST_L2, 5) * 8 > _FOREIGN_DISTANCE)


@kernel
def _add_foreign(rows: NDArray[np.uint8], foreign: NDArray[np.bool_], ink: NDArray[np.uint8]) -> None:
    height, width = ink.shape
    # Such colours are rare, so one pixel in each block of three by three is tried first.
    for top in range(0, height, 3):
        row = rows[top]
        for left in range(0, width, 3):
            if _is_foreign(row, left, foreign):
                for y in range(max(top - 3, 0), min(top + 4, height)):
                    for x in range(max(left - 3, 0), min(left + 4, width)):
                        if _is_foreign(rows[y], x, foreign):
                            ink[y, x] = FOREIGN


@part
def _is_foreign(row: NDArray[np.uint8], x: int, foreign: NDArray[np.bool_]) -> bool:
    blue, green, red = row[np.uint64(3 * x)], np.int32(row[np.uint64(3 * x + 1)]), row[np.uint64(3 * x + 2)]
    return bool(foreign[np.uint64((red - green + 256) >> 3), np.uint64((blue - green + 256) >> 3)])
