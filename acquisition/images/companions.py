"""What a drone saves beside each thermal frame: DJI's colour photos, and Autel's JPEG of the same shot."""

import re
from dataclasses import replace
from datetime import tzinfo
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from acquisition.images.limits import DECODER_ERRORS
from acquisition.images.metadata import Metadata, image_metadata

AUTEL_THERMAL = re.compile(r"IRX_\d+", re.IGNORECASE)
_COLOUR = re.compile(r"(DJI_(\d{14}_)?\d+_[VWZ](_.*)?|MAX_\d+)\.\w+", re.IGNORECASE)
_LENSES = "VWZ"  # Visible, wide and zoom. The zoom shows the least, so it comes last.
# As DJI_0042_T.JPG, or DJI_20260610110203_0042_T_point7.JPG. The lenses' times may differ by a second.
_NAME = re.compile(r"(?P<maker>.*?)(?:_(?P<time>\d{14}))?_(?P<number>\d+)_(?P<lens>[TVWZ])(?:_.*)?\.\w+", re.IGNORECASE)
_SAME_SHOT = 5000  # In the name's digits: less than an hour, across a minute's or an hour's end too.
_LONGEST_SIDE = 1600


def is_colour_name(path: Path) -> bool:
    return bool(_COLOUR.fullmatch(path.name))


def measuring_twin(picture: Path) -> Path | None:
    """The TIFF that holds the temperatures of one of Autel's thermal JPEGs."""
    return _twin(picture, (".JPG", ".jpg"), (".TIFF", ".TIF", ".tiff", ".tif"))


def with_twin(metadata: Metadata, path: Path, timezone: tzinfo) -> Metadata:
    """What one of Autel's TIFFs does not say is taken from its JPEG."""
    if not (twin := _twin(path, (path.suffix,), (".JPG", ".jpg"))):
        return metadata
    try:
        with Image.open(twin, formats=["JPEG"]) as image:
            other = image_metadata(image, timezone)
    except (Image.DecompressionBombError, *DECODER_ERRORS):
        return metadata
    return replace(
        metadata,
        time=metadata.time or other.time,
        position=other.position or metadata.position,  # Only the XMP has the height.
        orientation=metadata.orientation or other.orientation,
        exif={**other.exif, **metadata.exif},
    )


def _twin(path: Path, own: tuple[str, ...], others: tuple[str, ...]) -> Path | None:
    if not (AUTEL_THERMAL.fullmatch(path.stem) and path.suffix in own):
        return None
    return next((twin for suffix in others if (twin := path.with_suffix(suffix)).is_file()), None)


def companion_photo(thermal: Path) -> NDArray[np.uint8] | None:
    """In blue, green and red, and reduced. None if the frame's folder has none that can be read."""
    if not (own := _NAME.fullmatch(thermal.name)) or own["lens"].upper() != "T":
        return None
    try:
        photos = _photos(thermal.parent, thermal.parent.stat().st_mtime_ns).get((own["maker"], own["number"]), [])
        name = next((name for _, time, name in photos if abs(time - int(own["time"] or 0)) < _SAME_SHOT), None)
        if not name:
            return None
        with Image.open(thermal.parent / name) as image:
            image.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
            return np.ascontiguousarray(np.asarray(image.convert("RGB"))[..., ::-1])
    except (OSError, ValueError, Image.DecompressionBombError):
        return None


@lru_cache(2)
def _photos(folder: Path, _changed: int) -> dict[tuple[str, str], list[tuple[int, int, str]]]:
    photos: dict[tuple[str, str], list[tuple[int, int, str]]] = {}
    for match in filter(None, (_NAME.fullmatch(path.name) for path in folder.iterdir())):
        if (lens := _LENSES.find(match["lens"].upper())) >= 0 and match[0].lower().endswith((".jpg", ".jpeg")):
            photos.setdefault((match["maker"], match["number"]), []).append((lens, int(match["time"] or 0), match[0]))
    return {shot: sorted(each) for shot, each in photos.items()}
