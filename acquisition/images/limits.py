"""How large an image file may be. Sizes are checked before any pixel is allocated."""

import struct

from acquisition.root_error import PvscoutError

MAX_FILE_BYTES = 256 * 2**20
MAX_PIXELS = 25_000_000  # The largest thermal sensors have 1.3 million.
MAX_SIDE = 32_000  # OpenCV's warps count pixels in 16 bits.
# What Pillow raises for a damaged file.
DECODER_ERRORS = (OSError, ValueError, SyntaxError, TypeError, EOFError, KeyError, OverflowError, struct.error)


class FormatError(PvscoutError):
    """The bytes are not what their format demands. The reader adds the file's name."""


def check_size(width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise FormatError(f"{width} × {height} pixels is past the limit of {MAX_PIXELS:,}")
    if max(width, height) > MAX_SIDE:
        raise FormatError(f"{width} × {height} pixels is past the limit of {MAX_SIDE:,} a side")
    if width <= 0 or height <= 0:
        raise FormatError("the image has no pixels")
