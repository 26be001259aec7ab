"""Image files to frames."""

import io
import struct
import warnings
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

from acquisition.errors import InputError
from acquisition.frame import Frame
from acquisition.images import flir, jpeg
from acquisition.images.limits import MAX_FILE_BYTES, MAX_PIXELS, FormatError, check_size
from acquisition.images.metadata import read_metadata
from acquisition.images.radiometry import counts_to_celsius
from acquisition.images.raster import read_raster

_FORMATS = ["JPEG", "PNG", "TIFF", "BMP"]
_DECODER_ERRORS = (OSError, ValueError, SyntaxError, TypeError, EOFError, struct.error)

# Pillow's remarks on odd tags and large sizes name no file; what matters in them is reported here.
warnings.filterwarnings("ignore", module=r"PIL\.")


@dataclass(frozen=True)
class ImageReader:
    """`timezone` is that of the camera's clock. `kelvin_per_count` scales 16-bit images that do not state it."""

    timezone: tzinfo
    kelvin_per_count: float | None = None

    def read(self, path: Path) -> Frame:
        data = _read_bytes(path)
        try:
            return self._decode(str(path), data)
        except FormatError as error:
            cause = str(error)
        except Image.DecompressionBombError:
            cause = f"the image is past the limit of {MAX_PIXELS:,} pixels"
        except UnidentifiedImageError:
            cause = "not a readable JPEG, PNG, TIFF or BMP image"
        except _DECODER_ERRORS as error:
            cause = f"the image is damaged or cut off ({error})"
        raise InputError(path, cause)

    def _decode(self, source: str, data: bytes) -> Frame:
        pixels = self._radiometric(jpeg.read_segments(data)) if data.startswith(jpeg.SIGNATURE) else None
        notes: tuple[str, ...] = ()
        with Image.open(io.BytesIO(data), formats=_FORMATS) as image:
            check_size(*image.size)
            metadata = read_metadata(image, self.timezone)
            if pixels is None:
                pixels, notes = read_raster(image, metadata.kelvin_per_count or self.kelvin_per_count)
        if pixels.dtype == np.float32 and np.isnan(pixels).all():
            raise FormatError("no pixel has a valid temperature")
        return Frame(source, pixels, metadata.time, metadata.position, metadata.orientation, notes)

    def _radiometric(self, segments: jpeg.Segments) -> NDArray[Any] | None:
        container = flir.embedded_container(segments)
        if container and (raw := flir.read_container(container)):
            return counts_to_celsius(raw.counts, raw.planck, raw.scene)
        return None


def _read_bytes(path: Path) -> bytes:
    try:
        size = path.stat().st_size
        if size == 0:
            raise InputError(path, "the file is empty")
        if size > MAX_FILE_BYTES:
            raise InputError(path, f"the file is past the limit of {MAX_FILE_BYTES >> 20} MB")
        return path.read_bytes()
    except OSError as error:
        raise InputError(path, error.strerror or str(error)) from None
