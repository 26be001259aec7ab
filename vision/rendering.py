"""Frames as pictures."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.palettes import Palette, colours


def shown_range(image: NDArray[Any]) -> tuple[float, float]:
    """From the coldest percent to the hottest pixel."""
    low, high = np.nanpercentile(image, [1, 100])
    return low, high


def to_picture(
    image: NDArray[Any], palette: Palette = Palette.IRON, span: tuple[float, float] | None = None
) -> NDArray[np.uint8]:
    """A BGR picture as it is; anything else in the palette, over `span` or else its `shown_range`."""
    if image.ndim == 3:
        return image
    low, high = span or shown_range(image)
    levels = np.nan_to_num((image - low) * (255 / max(high - low, 1e-6))).clip(0, 255).astype(np.uint8)
    return np.asarray(cv2.applyColorMap(levels, colours(palette).reshape(256, 1, 3)), np.uint8)
