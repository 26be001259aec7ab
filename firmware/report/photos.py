"""A finding's pictures, as data that a page can hold."""

import re
from base64 import b64decode, b64encode
from collections.abc import Sequence
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from firmware.records import THUMBNAILS
from firmware.report.contents import Entry
from firmware.thermal import PictureKind, picture_path
from sync import Archive, Store

_LONGEST_SIDE = 560
_MOST_PIXELS = 80_000_000
_PLAIN_NAME = re.compile(r"[\w-]+", re.ASCII)


class Photo(NamedTuple):
    view: str
    jpeg: str  # Base64.
    width: int
    height: int


def read_photos(archive: Archive, entries: Sequence[Entry]) -> dict[int, list[Photo]]:
    """By the entry's number. A picture that is missing or damaged is left out, and its finding stands without it."""
    wanted = {(entry.device, entry.finding.id) for entry in entries}
    thumbnails = {
        key: each.record.jpeg
        for each in archive.records(THUMBNAILS)
        if (key := (each.device, each.record.id)) in wanted
    }
    photos = {}
    for entry in entries:
        sources: dict[str, Path | BytesIO] = {}
        with suppress(KeyError, ValueError):
            sources["close_up"] = BytesIO(b64decode(thumbnails[entry.device, entry.finding.id]))
        if isinstance(archive, Store) and entry.device == archive.device_id and _PLAIN_NAME.fullmatch(entry.finding.id):
            sources |= {view.value: picture_path(archive.directory, entry.finding.id, view) for view in PictureKind}
        photos[entry.number] = [photo for view, source in sources.items() if (photo := _redrawn(view, source))]
    return photos


def _redrawn(view: str, source: Path | BytesIO) -> Photo | None:
    """Decoded and encoded again, so that only pixels reach the page."""
    try:
        with Image.open(source, formats=["JPEG"]) as image:
            if image.width * image.height > _MOST_PIXELS:
                return None
            image.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
            image.info.clear()
            image.convert("RGB").save(jpeg := BytesIO(), "JPEG", quality=72, optimize=True)
            return Photo(view, b64encode(jpeg.getvalue()).decode(), *image.size)
    except (OSError, ValueError, Image.DecompressionBombError):
        return None
