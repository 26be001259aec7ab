"""FLIR's .seq recording: FFF containers, one after another."""

import itertools
import struct
from collections.abc import Callable, Iterator
from typing import BinaryIO

from acquisition.images import flir
from acquisition.images.limits import MAX_FILE_BYTES, FormatError

_LOOK_AHEAD = 2**16  # Holds any padding between frames, and the next frame's directory.


def read_containers(file: BinaryIO, wanted: Callable[[int], bool]) -> Iterator[tuple[int, bytes]]:
    """Frames are found by their stated lengths, since pixels can spell the signature too."""
    position, size = 0, file.seek(0, 2)
    for index in itertools.count():
        file.seek(position)
        head = file.read(_LOOK_AHEAD)
        if not head.strip(b"\0") and position + len(head) >= size:
            return
        padding = max(head.find(flir.SIGNATURE), 0)
        try:
            length = flir.container_length(head[padding:])
        except (FormatError, struct.error):
            raise FormatError(f"the recording is damaged or cut off at frame {index}") from None
        start, position = position + padding, position + padding + length
        if position > size:
            raise FormatError(f"the recording is cut off at frame {index}")
        if length > MAX_FILE_BYTES:
            raise FormatError(f"frame {index} is past the limit of {MAX_FILE_BYTES >> 20} MB")
        if wanted(index):
            file.seek(start)
            yield index, file.read(length)
