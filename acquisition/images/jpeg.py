"""The segments of a JPEG file, where thermal cameras keep their raw data."""

import re
from collections import defaultdict

from acquisition.images.limits import FormatError

SIGNATURE = b"\xff\xd8"
APP1, APP3, APP4 = 0xE1, 0xE3, 0xE4
_START_OF_SCAN = 0xDA
# Searching for the next marker steps over the stray bytes that the XT2 leaves between segments.
_MARKER_WITH_LENGTH = re.compile(rb"\xff([\xc0-\xcf\xda-\xfe])")

Segments = dict[int, list[bytes]]


def read_segments(data: bytes) -> Segments:
    """The payloads ahead of the picture, by marker."""
    segments: Segments = defaultdict(list)
    offset = len(SIGNATURE)
    while found := _MARKER_WITH_LENGTH.search(data, offset):
        marker, start = found[1][0], found.end()
        if marker == _START_OF_SCAN:
            return segments
        offset = start + int.from_bytes(data[start : start + 2])
        segments[marker].append(data[start + 2 : offset])
    raise FormatError("the JPEG is cut off")
