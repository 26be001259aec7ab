"""Files to frames. A file's content tells its format; its name does not."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

from PIL import Image, UnidentifiedImageError

from acquisition.errors import InputError
from acquisition.files import open_regular
from acquisition.frame import Frame
from acquisition.images import flir, pages, sequence, video
from acquisition.images.containers import HEAD_BYTES, video_container
from acquisition.images.decoder import Decoder
from acquisition.images.limits import DECODER_ERRORS, MAX_FILE_BYTES, MAX_PIXELS, FormatError

# Pillow's remarks on odd tags and large sizes name no file; what matters in them is reported here.
warnings.filterwarnings("ignore", module=r"PIL\.")


@dataclass(frozen=True)
class Capture:
    """A frame whose decoding is put off where the format allows, so that any thread can do it."""

    path: Path
    index: int | None  # None for a still.
    decode: Callable[[], Frame]

    def read(self) -> Frame:
        with _named_errors(self.path, "" if self.index is None else f"frame {self.index}: "):
            return replace(self.decode(), index=self.index)


@dataclass(frozen=True)
class ImageReader(Decoder):
    """Of a recording, only the frames whose index is a multiple of `frame_step` are read."""

    frame_step: int = 1

    def read(self, path: Path) -> Frame:
        """A still image."""
        return Capture(path, None, partial(self._read_still, path)).read()

    def captures(self, path: Path, start: int = 0) -> Iterator[Capture | InputError]:
        """A still, or a recording's frames from `start` on, one at a time. An error is the last item."""
        try:
            with _named_errors(path), open_regular(path) as file:
                yield from self._captures(path, file, lambda index: index >= start and index % self.frame_step == 0)
        except InputError as error:
            yield error

    def _captures(self, path: Path, file: BinaryIO, wanted: Callable[[int], bool]) -> Iterator[Capture]:
        source, head = str(path), file.read(HEAD_BYTES)
        if head.startswith(flir.SIGNATURE):
            for index, data in sequence.read_containers(file, wanted):
                yield Capture(path, index, partial(self.flir_frame, source, data))
        elif head.startswith(pages.SIGNATURES) and pages.has_many_pages(file):
            for index, page in pages.read_pages(file, wanted):
                frame = Capture(path, index, partial(self.raster, source, page)).read()
                yield Capture(path, index, partial(replace, frame))
        elif container := video_container(head):
            for index, seconds, pixels in video.read_pictures(file, container, wanted):
                yield Capture(path, index, partial(replace, self.uncalibrated(source, pixels), elapsed=seconds))
        else:
            yield Capture(path, None, partial(self._read_still, path))

    def _read_still(self, path: Path) -> Frame:
        with open_regular(path, MAX_FILE_BYTES) as file:
            if not (data := file.read()):
                raise FormatError("the file is empty")
        return self.still(str(path), data)


@contextmanager
def _named_errors(path: Path, place: str = "") -> Iterator[None]:
    try:
        yield
    except FormatError as error:
        reason = str(error)
    except Image.DecompressionBombError:
        reason = f"the image is past the limit of {MAX_PIXELS:,} pixels"
    except MemoryError:
        reason = "the image is damaged, or too large for this computer's memory"
    except UnidentifiedImageError:
        reason = "not a readable JPEG, PNG, TIFF or BMP image, FLIR .seq or video"
    except DECODER_ERRORS as error:
        reason = getattr(error, "strerror", None) or f"the image is damaged or cut off ({error})"
    else:
        return
    raise InputError(path, place + reason)
