"""A TIFF of many ordinary pictures, as a recording."""

import itertools
from collections.abc import Callable, Iterator
from typing import BinaryIO

from PIL import Image
from PIL.ExifTags import Base

from acquisition.images.limits import DECODER_ERRORS, FormatError

_THUMBNAIL_OR_MASK = 0b101


def has_many_pages(file: BinaryIO) -> bool:
    """A preview or the overviews of a mosaic do not make a recording."""
    with Image.open(file, formats=["TIFF"]) as image:
        first = image.size
        try:
            image.seek(1)
        except EOFError:
            return False
        except DECODER_ERRORS:
            return True  # Reading the pages gives the first, and then names the damage.
        return image.size == first and _is_frame(image)


def read_pages(file: BinaryIO, wanted: Callable[[int], bool]) -> Iterator[tuple[int, Image.Image]]:
    """Each page is valid only until the next is asked for."""
    with Image.open(file, formats=["TIFF"]) as image:
        for index in itertools.count():
            try:
                image.seek(index)
            except EOFError:
                return
            except DECODER_ERRORS:
                raise FormatError(f"the TIFF is damaged or cut off at frame {index}") from None
            if wanted(index) and _is_frame(image):
                yield index, image


def _is_frame(page: Image.Image) -> bool:
    return not page.getexif().get(Base.NewSubfileType, 0) & _THUMBNAIL_OR_MASK
