"""The pixels of a plain image file: a picture, raw counts, or temperatures."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps
from PIL.ExifTags import Base

from acquisition.frame import ZERO_CELSIUS
from acquisition.images.limits import FormatError

# No scene is this hot in °C or this cold in kelvin, so a frame's median tells the two apart.
_KELVIN_FROM = 180.0
_COLDEST, _HOTTEST = -ZERO_CELSIUS, 2000.0
_COUNTS_WARNING = (
    "16-bit counts of unknown scale, so there are no temperatures; "
    "if they are linear in kelvin, set kelvin_per_count in [camera] (0.01 or 0.04 on FLIR cores)"
)


def read_raster(
    image: Image.Image, data: bytes, kelvin_per_count: float | None
) -> tuple[NDArray[Any], tuple[str, ...]]:
    """The pixels as `Frame` holds them, turned as a viewer shows them, and any warnings. `data` may be empty."""
    image = _with_full_depth(image, data)
    if image.getexif().get(Base.Orientation, 1) != 1:
        image = ImageOps.exif_transpose(image)
    if image.mode == "F":
        return _celsius(np.array(image, dtype=np.float32)), ()
    if image.mode.startswith("I"):
        counts = np.asarray(image).astype(np.int64)
        if kelvin_per_count:
            return _without_no_data((counts * kelvin_per_count - ZERO_CELSIUS).astype(np.float32)), ()
        return (counts - min(counts.min(), 0)).clip(0, 0xFFFF).astype(np.uint16), (_COUNTS_WARNING,)
    if image.mode in ("1", "L", "LA"):
        picture = np.array(image.convert("L"))
    else:
        picture = cv2.cvtColor(np.asarray(image.convert("RGB")), cv2.COLOR_RGB2BGR)
    if image.has_transparency_data:
        _fill_transparent(picture, np.asarray(image.convert("RGBA"))[..., 3] > 0)
    return picture, ()


def _with_full_depth(image: Image.Image, data: bytes) -> Image.Image:
    """Pillow keeps only the high byte of 16-bit colour, which flattens counts saved as three equal channels."""
    png_depth = data[24:25] if image.format == "PNG" else b""
    deep = png_depth == b"\x10" or (
        image.format == "TIFF" and 16 in np.ravel(image.getexif().get(Base.BitsPerSample, 8))
    )
    if not (data and deep and image.mode in ("RGB", "RGBA")):
        return image
    image.load()  # Pillow names any damage; OpenCV would only print it.
    colours = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_ANYDEPTH | cv2.IMREAD_COLOR)
    if colours is None or (colours != colours[..., :1]).any():
        return image
    return Image.fromarray(colours[..., 0])


def _fill_transparent(picture: NDArray[Any], visible: NDArray[np.bool_]) -> None:
    """The colour hidden there is arbitrary, and often white. A visible pixel of median brightness is no hot spot."""
    if not visible.any():
        raise FormatError("every pixel is transparent")
    if not visible.all():
        shown = picture[visible]
        brightness = shown.reshape(len(shown), -1).sum(axis=1, dtype=np.uint16)
        picture[~visible] = shown[np.argpartition(brightness, len(shown) // 2)[len(shown) // 2]]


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
