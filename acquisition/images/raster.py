"""The pixels of a plain image file: a picture, raw counts, or temperatures."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from acquisition.frame import ZERO_CELSIUS
from acquisition.images.limits import FormatError

# No scene is this hot in °C or this cold in kelvin, so a frame's median tells the two apart.
_KELVIN_FROM = 180.0
_COLDEST, _HOTTEST = -ZERO_CELSIUS, 2000.0
_COUNTS_WARNING = (
    "16-bit counts of unknown scale, so there are no temperatures; "
    "if they are linear in kelvin, set kelvin_per_count in [camera] (0.01 or 0.04 on FLIR cores)"
)


def read_raster(image: Image.Image, kelvin_per_count: float | None) -> tuple[NDArray[Any], tuple[str, ...]]:
    """The pixels as `Frame` holds them, and any warnings."""
    if image.mode == "F":
        return _celsius(np.array(image, dtype=np.float32)), ()
    if image.mode.startswith("I"):
        counts = np.asarray(image).astype(np.int64)
        if kelvin_per_count:
            return _without_no_data((counts * kelvin_per_count - ZERO_CELSIUS).astype(np.float32)), ()
        return (counts - min(counts.min(), 0)).clip(0, 0xFFFF).astype(np.uint16), (_COUNTS_WARNING,)
    if image.mode in ("1", "L", "LA"):
        return np.array(image.convert("L")), ()
    return cv2.cvtColor(np.asarray(image.convert("RGB")), cv2.COLOR_RGB2BGR), ()


def _celsius(values: NDArray[np.float32]) -> NDArray[np.float32]:
    values = _without_no_data(values)
    if np.isnan(values).all():
        raise FormatError("its values are neither °C nor kelvin")
    if np.nanmedian(values) < _KELVIN_FROM:
        return values
    return _without_no_data(values - np.float32(ZERO_CELSIUS))


def _without_no_data(values: NDArray[np.float32]) -> NDArray[np.float32]:
    """Mosaic tools mark empty pixels with 0 K, −9999 or a huge number."""
    return np.where((values > _COLDEST + 1) & (values < _HOTTEST), values, np.float32(np.nan))
