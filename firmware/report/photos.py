"""A finding's pictures, as data that a page can hold."""

from base64 import b64decode, b64encode
from collections.abc import Sequence
from contextlib import suppress
from io import BytesIO
from typing import NamedTuple

from PIL import Image

from firmware.records import THUMBNAILS
from firmware.records.pictures import PictureKind, read_picture
from firmware.report.contents import Entry
from sync import Archive

_LONGEST_SIDE = 560
_MOST_PIXELS = 80_000_000


class Photo(NamedTuple):
    view: str
    jpeg: str  # Base64.
    width: int
    height: int


def read_photos(archive: Archive, entries: Sequence[Entry]) -> dict[int, list[Photo]]:
    """By the entry's number. A picture that is missing or damaged is left out, and its finding stands without it."""
    return {entry.number: photos_of(archive, entry.device, entry.finding.id) for entry in entries}


def photos_of(archive: Archive, device: str, finding_id: str, longest_side: int = _LONGEST_SIDE) -> list[Photo]:
    sources: dict[str, BytesIO] = {}
    if thumbnail := archive.record(THUMBNAILS, device, finding_id):
        with suppress(ValueError):
            sources["close_up"] = BytesIO(b64decode(thumbnail.jpeg))
    for view in PictureKind:
        if jpeg := read_picture(archive, device, finding_id, view):
            sources[view.value] = BytesIO(jpeg)
    return [photo for view, source in sources.items() if (photo := _redrawn(view, source, longest_side))]


def _redrawn(view: str, source: BytesIO, longest_side: int) -> Photo | None:
    """Decoded and encoded again, so that only pixels reach the page."""
    try:
        with Image.open(source, formats=["JPEG"]) as image:
            if image.width * image.height > _MOST_PIXELS:
                return None
            image.thumbnail((longest_side, longest_side))
            image.info.clear()
            image.convert("RGB").save(jpeg := BytesIO(), "JPEG", quality=72, optimize=True)
            return Photo(view, b64encode(jpeg.getvalue()).decode(), *image.size)
    except (OSError, ValueError, Image.DecompressionBombError):
        return None
