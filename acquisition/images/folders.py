"""Finding recorded frames in folders."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from acquisition.files import walk
from acquisition.images.companions import measuring_twin
from acquisition.images.subtitles import find_subtitles

# Pictures that pvscout writes end so, and are never taken for frames.
ANNOTATED_SUFFIX = ".annotated.png"
_STILLS = (".jpg", ".jpeg", ".png", ".tif", ".tiff", ".bmp")
_RECORDINGS = (".seq", ".fff", ".mp4", ".m4v", ".mov", ".avi", ".mkv", ".webm", ".wmv", ".mpg", ".mpeg", ".ts")
_WHY = {
    ".csq": ", which FLIR's software can export as .seq",
    ".jpg": ", since a TIFF holds the same shot with its temperatures",
    ".srt": " with no video",
}
_NAMED = 10


def find_images(paths: Iterable[Path]) -> list[Path]:
    """Each file named, and the images and recordings at any depth in each folder, in the order of their numbers."""
    found: dict[Path, None] = {}
    for path in paths:
        images = (each for each in walk(path, _is_image) if not measuring_twin(each)) if path.is_dir() else [path]
        found |= dict.fromkeys(sorted(images, key=_numeric_order))
    return list(found)


def passed_over(paths: Iterable[Path]) -> list[str]:
    """A warning for each kind of file in these folders that `find_images` leaves out, with their count and names."""
    paths, kinds = list(paths), defaultdict(list)
    found = set(find_images(paths))
    used = found | {find_subtitles(path) for path in found if path.suffix.lower() in _RECORDINGS}
    files = (
        file for path in paths if path.is_dir() for file in walk(path, lambda name: not name.endswith(ANNOTATED_SUFFIX))
    )
    for file in sorted(set(files) - used, key=_numeric_order):
        kinds[file.suffix.lower()].append(str(file))
    return [
        f"passed over {len(names)} {suffix or 'other'} file{'s' * (len(names) > 1)}{_WHY.get(suffix, '')}: "
        + ", ".join(names[:_NAMED] + ["…"] * (len(names) > _NAMED))
        for suffix, names in kinds.items()
    ]


def _is_image(name: str) -> bool:
    return name.lower().endswith(_STILLS + _RECORDINGS) and not name.endswith(ANNOTATED_SUFFIX)


def _numeric_order(path: Path) -> list[str | int]:
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"(\d+)", str(path).casefold()))]
