"""Finding recorded frames in folders."""

import re
from collections.abc import Iterable
from pathlib import Path

from acquisition.files import walk

# Pictures that pvscout writes end so, and are never taken for frames.
ANNOTATED_SUFFIX = ".annotated.png"
_STILLS = (".jpg", ".jpeg", ".png", ".tif", ".tiff", ".bmp")
_RECORDINGS = (".seq", ".fff", ".mp4", ".m4v", ".mov", ".avi", ".mkv", ".webm", ".wmv", ".mpg", ".mpeg", ".ts")


def find_images(paths: Iterable[Path]) -> list[Path]:
    """Each file named, and the images and recordings at any depth in each folder, in the order of their numbers."""
    found: dict[Path, None] = {}
    for path in paths:
        found |= dict.fromkeys(sorted(walk(path, _is_image), key=_numeric_order) if path.is_dir() else [path])
    return list(found)


def _is_image(name: str) -> bool:
    return name.lower().endswith(_STILLS + _RECORDINGS) and not name.endswith(ANNOTATED_SUFFIX)


def _numeric_order(path: Path) -> list[str | int]:
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"(\d+)", str(path).casefold()))]
