"""The colour tables that files carry, as N × 3 BGR from cold to hot."""

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

ColourTable = NDArray[np.uint8]

_FLIR_COLOURS_OFFSET = 112
_MIN_COLOURS = 16
_MAX_STEP = 80  # Distance in RGB between neighbours.
_STRIDE = 4
_MIN_STRAIGHTNESS = 0.8
_LUMA = (0.114, 0.587, 0.299)


def flir_palette(record: bytes) -> ColourTable | None:
    count = max(record[:2], default=0)  # Under 256, in either byte order.
    colours = record[_FLIR_COLOURS_OFFSET : _FLIR_COLOURS_OFFSET + 3 * count]
    if count < _MIN_COLOURS or len(colours) < 3 * count:
        return None
    # Y, Cr and Cb span video's range. Some cameras skip this stretch, so their own JPEG is a little flatter.
    video = np.frombuffer(colours, np.uint8).reshape(1, count, 3)
    full = (video - np.array([16, 128, 128])) * (255 / 219, 255 / 224, 255 / 224) + (0, 128, 128)
    return np.asarray(cv2.cvtColor(np.rint(full).clip(0, 255).astype(np.uint8), cv2.COLOR_YCrCb2BGR)[0], np.uint8)


def indexed_palette(image: Image.Image) -> ColourTable | None:
    """None unless the table is a ramp: most are a quantiser's choice of colours, in no useful order."""
    if image.mode != "P":
        return None
    table = np.array(image.getpalette("RGB") or (), np.uint8).reshape(-1, 3)[:, ::-1]
    table = table[: np.flatnonzero(table.any(axis=1)).max(initial=0) + 1]  # Writers pad the table with black.
    return np.ascontiguousarray(table) if _is_ramp(table.astype(np.float64)) else None


def _is_ramp(colours: NDArray[np.float64]) -> bool:
    if len(np.unique(colours, axis=0)) < _MIN_COLOURS:
        return False
    steps = np.linalg.norm(np.diff(colours, axis=0), axis=1)
    strides = np.linalg.norm(np.diff([*colours[::_STRIDE], colours[-1]], axis=0), axis=1)
    # A table that ends darker than it starts may be black-hot or merely sorted, and nothing says which.
    brightens = (colours[-1] - colours[0]) @ _LUMA > 0
    return bool(brightens and steps.max() <= _MAX_STEP and strides.sum() >= _MIN_STRAIGHTNESS * steps.sum())
