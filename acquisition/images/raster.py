"""The pixels of a plain image file, as Pillow reads it."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps
from PIL.ExifTags import Base

from acquisition.images.limits import FormatError


def read_raster(image: Image.Image, data: bytes) -> NDArray[Any]:
    """8-bit grey or BGR, or deeper values as they are, turned as a viewer shows them. `data` may be empty."""
    image = _with_full_depth(image, data)
    if image.getexif().get(Base.Orientation, 1) != 1:
        image = ImageOps.exif_transpose(image)
    if image.mode.startswith(("F", "I")):
        return np.array(image)
    if image.mode in ("1", "L", "LA"):
        picture = np.array(image.convert("L"))
    else:
        colours = image if image.mode == "RGB" else image.convert("RGB")  # Converting always copies.
        picture = cv2.cvtColor(np.asarray(colours), cv2.COLOR_RGB2BGR)
    if image.has_transparency_data:
        fill_transparent(picture, np.asarray(image.convert("RGBA"))[..., 3] > 0)
    return picture


def _with_full_depth(image: Image.Image, data: bytes) -> Image.Image:
    """Pillow keeps only the high byte of 16-bit colour, which flattens counts saved as three equal channels."""
    if not (image.format == "PNG" and data[24:25] == b"\x10" and image.mode in ("RGB", "RGBA")):
        return image
    image.load()  # Pillow names any damage; OpenCV would only print it.
    colours = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_ANYDEPTH | cv2.IMREAD_COLOR)
    if colours is None or (colours != colours[..., :1]).any():
        return image
    return Image.fromarray(colours[..., 0])


def fill_transparent(picture: NDArray[Any], visible: NDArray[np.bool_]) -> None:
    """The colour hidden there is arbitrary, and often white. A visible pixel of median brightness is no hot spot."""
    if not visible.any():
        raise FormatError("every pixel is transparent")
    if not visible.all():
        shown = picture[visible]
        brightness = shown.reshape(len(shown), -1).sum(axis=1, dtype=np.uint16)
        picture[~visible] = shown[np.argpartition(brightness, len(shown) // 2)[len(shown) // 2]]
