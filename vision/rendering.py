"""Frames as pictures."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

# Black through violet, red and yellow to white: the stops of an iron palette, as (level, blue, green, red).
_IRON_STOPS = np.array(
    [(0, 0, 0, 0), (25, 120, 0, 20), (85, 155, 0, 160), (140, 20, 75, 230), (200, 0, 185, 255), (255, 255, 255, 255)]
)
_IRON = np.stack([np.interp(range(256), _IRON_STOPS[:, 0], stops) for stops in _IRON_STOPS.T[1:]], axis=1)


def to_picture(image: NDArray[Any]) -> NDArray[np.uint8]:
    """A BGR picture as it is; anything else in the iron palette, from its coldest percent to its hottest pixel."""
    if image.ndim == 3:
        return image
    low, high = np.nanpercentile(image, [1, 100])
    levels = np.nan_to_num((image - low) * (255 / max(high - low, 1e-6))).clip(0, 255).astype(np.uint8)
    return np.asarray(cv2.applyColorMap(levels, _IRON.astype(np.uint8).reshape(256, 1, 3)), np.uint8)
