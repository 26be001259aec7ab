"""Frames as pictures."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.palettes import Palette, colours


def to_picture(image: NDArray[Any], palette: Palette = Palette.IRON) -> NDArray[np.uint8]:
    """A BGR picture as it is; anything else in the palette, from its coldest percent to its hottest pixel."""
    if image.ndim == 3:
        return image
    low, high = np.nanpercentile(image, [1, 100])
    levels = np.nan_to_num((image - low) * (255 / max(high - low, 1e-6))).clip(0, 255).astype(np.uint8)
    return np.asarray(cv2.applyColorMap(levels, colours(palette).reshape(256, 1, 3)), np.uint8)
