"""One mask of everything that is drawn over a picture."""

import numpy as np
from numpy.typing import NDArray

from vision.overlays.crosshairs import mask_crosshairs
from vision.overlays.drawings import mask_drawings
from vision.overlays.ink import find_ink
from vision.overlays.scale_bars import find_margins, find_scale_bars


def mask_overlays(
    picture: NDArray[np.uint8], luma: NDArray[np.uint8], levels: NDArray[np.uint8], table: NDArray[np.uint8] | None
) -> NDArray[np.uint8] | None:
    """255 on what is drawn, or None if nothing is. `table` holds the colours that the scene itself may have."""
    bars = find_scale_bars(levels)
    mask = mask_drawings(picture, find_ink(picture, luma, table), luma, annotated=bool(bars))
    if (crosshairs := mask_crosshairs(luma, annotated=bool(bars) or mask is not None)) is not None:
        mask = crosshairs if mask is None else mask | crosshairs
    for x, y, width, height in bars + find_margins(luma, levels):
        mask = np.zeros_like(luma) if mask is None else mask
        mask[y : y + height, x : x + width] = 255
    return mask
