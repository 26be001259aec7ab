"""Ordinary video, through the FFmpeg inside OpenCV."""

import io
import os
import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from typing import Any, BinaryIO, cast

import cv2
from numpy.typing import NDArray

from acquisition.images.containers import is_cut_off
from acquisition.images.limits import FormatError, check_size

_OPTIONS = "OPENCV_FFMPEG_CAPTURE_OPTIONS"
_OPENING = threading.Lock()
# The stated length is an estimate, and may be the sound track's.
_MIN_SHARE_DECODED, _SLACK_SECONDS = 0.9, 2.0

# FFmpeg's complaints name no file. OpenCV reads this once, at its first use of FFmpeg.
os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")


def read_pictures(
    file: BinaryIO, container: str, wanted: Callable[[int], bool]
) -> Iterator[tuple[int, float, NDArray[Any]]]:
    """Each wanted frame's index, seconds from the start, and BGR pixels."""
    # Ctrl-C strikes only the main thread, and must not strike inside a read that FFmpeg called.
    with closing(_decode(file, container, wanted)) as pictures, ThreadPoolExecutor(1) as thread:
        while picture := thread.submit(lambda: next(pictures, None)).result():
            yield picture


def _decode(
    file: BinaryIO, container: str, wanted: Callable[[int], bool]
) -> Generator[tuple[int, float, NDArray[Any]], None, None]:
    cut_off = is_cut_off(file, container)
    with _opened(file, container) as video:
        if not video.isOpened():
            raise FormatError("the video is cut off, and none of it plays" if cut_off else "the video does not play")
        check_size(int(video.get(cv2.CAP_PROP_FRAME_WIDTH)), int(video.get(cv2.CAP_PROP_FRAME_HEIGHT)))
        count, seconds, more = 0, 0.0, video.grab()
        while more:
            seconds = video.get(cv2.CAP_PROP_POS_MSEC) / 1000
            pixels = video.retrieve()[1] if wanted(count) else None
            more = video.grab()
            if cut_off and not more:
                break  # The decoder fills in what the last frame lacks, and the patch could pass for a fault.
            if pixels is not None:
                yield count, seconds, pixels
            count += 1
        if cut_off or not count or _ended_early(video, count, seconds):
            raise FormatError(f"the video is damaged or cut off at frame {count}")


def _ended_early(video: cv2.VideoCapture, count: int, seconds: float) -> bool:
    rate, stated = video.get(cv2.CAP_PROP_FPS), video.get(cv2.CAP_PROP_FRAME_COUNT)
    return rate > 0 and max(seconds, count / rate) + _SLACK_SECONDS < _MIN_SHARE_DECODED * stated / rate


@contextmanager
def _opened(file: BinaryIO, container: str) -> Iterator[cv2.VideoCapture]:
    """FFmpeg gets an open file, one demuxer and no protocols, so no name or content can lead it elsewhere."""
    file.seek(0)
    stream = _Stream(
        file
    )  # Held here to the end: OpenCV drops its own reference without the GIL, and must not be last.
    with _OPENING:
        # OpenCV takes these only from the environment. Its own complaints name no file.
        options, log_level = os.environ.get(_OPTIONS), cv2.utils.logging.getLogLevel()
        os.environ[_OPTIONS] = f"format_whitelist;{container}|protocol_whitelist;none"
        cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)
        try:
            video = cv2.VideoCapture(cast(cv2.IStreamReader, stream), cv2.CAP_FFMPEG, [])
        finally:
            cv2.utils.logging.setLogLevel(log_level)
            del os.environ[_OPTIONS]
            os.environ.update({_OPTIONS: options} if options else {})
    try:
        yield video
    finally:
        video.release()


class _Stream(io.BufferedIOBase):
    """An exception cannot pass through FFmpeg, so a failed read ends the file and a failed seek says so."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def read(self, size: int | None = -1) -> bytes:
        try:
            return self._file.read(-1 if size is None else size)
        except OSError:
            return b""

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        try:
            return self._file.seek(offset, whence)
        except (OSError, ValueError):
            return -1
