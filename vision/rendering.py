"""Frames as pictures."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.palettes import Palette, colours


def to_picture(
    image: NDArray[Any], palette: Palette = Palette.IRON, span: tuple[float, float] | None = None
) -> NDArray[np.uint8]:
    """A BGR picture as it is; anything else in the palette, over `span` or else from its coldest percent up."""
    if image.ndim == 3:
        return image
    low, high = span or np.nanpercentile(image, [1, 100])
    levels = np.fmin(np.fmax((image - low) * (255 / max(high - low, 1e-6)), 0), 255).astype(np.uint8)  # NaN is 0.
    return np.asarray(cv2.applyColorMap(levels, colours(palette).reshape(256, 1, 3)), np.uint8)
