"""Files to frames. A file's content tells its format; its name does not."""

import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

from PIL import Image, UnidentifiedImageError

from acquisition.errors import InputError
from acquisition.files import open_regular
from acquisition.frame import Frame
from acquisition.images import flir, orthophoto, pages, sequence, tiff, video
from acquisition.images.companions import is_colour_name, with_twin
from acquisition.images.containers import HEAD_BYTES, video_container
from acquisition.images.decoder import Decoder
from acquisition.images.limits import DECODER_ERRORS, MAX_FILE_BYTES, MAX_PIXELS, FormatError, check_size
from acquisition.images.metadata import Metadata, read_metadata
from acquisition.images.subtitles import Subtitles, find_subtitles

# Pillow's remarks on odd tags and large sizes name no file; what matters in them is reported here.
warnings.filterwarnings("ignore", module=r"PIL\.")


@dataclass(frozen=True)
class Capture:
    """A frame whose decoding is put off where the format allows, so that any thread can do it."""

    path: Path
    index: int | None  # None for a still.
    decode: Callable[[], Frame]

    def read(self) -> Frame:
        """Decode the frame. Raises InputError, which names the file and the cause."""
        with _named_errors(self.path, "" if self.index is None else f"frame {self.index}: "):
            return replace(self.decode(), index=self.index)


@dataclass(frozen=True)
class ImageReader(Decoder):
    """Of a recording, only the frames whose index is a multiple of `frame_step` are read."""

    frame_step: int = 1

    def read(self, path: Path) -> Frame:
        """A still image, or the first frame of a file that has several."""
        with closing(self.captures(path)) as captures:
            first = next(captures, InputError(path, "holds no frame"))
        if isinstance(first, InputError):
            raise first
        return replace(first.read(), index=None)

    def captures(self, path: Path, start: int = 0) -> Generator[Capture | InputError, None, None]:
        """A still, or a recording's frames from `start` on, one at a time. An error is the last item."""
        try:
            with _named_errors(path), open_regular(path) as file:
                yield from self._captures(path, file, start)
        except InputError as error:
            yield error

    def _captures(self, path: Path, file: BinaryIO, start: int) -> Iterator[Capture]:
        def wanted(index: int) -> bool:
            return index >= start and index % self.frame_step == 0

        source, head = str(path), file.read(HEAD_BYTES)
        if head.startswith(flir.SIGNATURE):
            for index, data in sequence.read_containers(file, wanted):
                yield Capture(path, index, partial(self.flir_frame, source, data))
        elif head.startswith(tiff.SIGNATURES):
            yield from self._tiff(path, file, wanted, start)
        elif container := video_container(head):
            yield from self._video(path, file, container, wanted)
        else:
            yield Capture(path, None, partial(self._read_still, path))

    def _video(self, path: Path, file: BinaryIO, container: str, wanted: Callable[[int], bool]) -> Iterator[Capture]:
        subtitles = (beside := find_subtitles(path)) and Subtitles(beside, self.timezone)
        for index, seconds, pixels in video.read_pictures(file, container, wanted):
            frame = replace(self.uncalibrated(str(path), pixels), elapsed=seconds, is_photo=is_colour_name(path))
            yield Capture(path, index, partial(subtitles.describe if subtitles else replace, frame))
            if frame.is_photo:  # One frame says it for all.
                return

    def _tiff(self, path: Path, file: BinaryIO, wanted: Callable[[int], bool], start: int) -> Iterator[Capture]:
        with tiff.opened(file) as opened:
            first = opened.pages.first
            if not tiff.is_for_pillow(first):
                metadata = with_twin(
                    read_metadata(tiff.read_exif(file, first), None, self.timezone), path, self.timezone
                )
                if first.is_geotiff:  # A step between its pieces would leave ground out.
                    for piece in orthophoto.pieces(first, lambda index: index >= start):
                        yield Capture(path, piece.index, partial(self._piece, str(path), piece, metadata))
                    return
                for index, page in tiff.frames(opened, wanted):
                    own = read_metadata(tiff.read_exif(file, page), None, self.timezone) if index else metadata
                    window = tiff.read_whole(page, index)
                    yield Capture(path, index, partial(self._window, str(path), window, own))
                return
            check_size(first.imagewidth, first.imagelength)
        if not pages.has_many_pages(file):
            yield Capture(path, None, partial(self._read_still, path))
            return
        for index, image in pages.read_pages(file, wanted):
            frame = Capture(path, index, partial(self.raster, str(path), image)).read()
            yield Capture(path, index, partial(replace, frame))

    def _window(self, source: str, window: tiff.Window, metadata: Metadata) -> Frame:
        return self.array(source, window.pixels(), window.known, metadata)

    def _piece(self, source: str, piece: orthophoto.MosaicPiece, metadata: Metadata) -> Frame:
        return replace(piece.placed(self._window(source, piece.window, metadata)), origin=piece.origin)

    def _read_still(self, path: Path) -> Frame:
        with open_regular(path, MAX_FILE_BYTES) as file:
            if not (data := file.read()):
                raise FormatError("the file is empty")
        return self.still(str(path), data, is_photo=is_colour_name(path))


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
