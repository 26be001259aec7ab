"""The colour photo that a DJI camera saves beside each thermal frame."""

import re
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

_LENSES = "VWZ"  # Visible, wide and zoom. The zoom shows the least, so it comes last.
# As DJI_0042_T.JPG, or DJI_20260610110203_0042_T_point7.JPG. The lenses' times may differ by a second.
_NAME = re.compile(r"(?P<maker>.*?)(?:_(?P<time>\d{14}))?_(?P<number>\d+)_(?P<lens>[TVWZ])(?:_.*)?\.\w+", re.IGNORECASE)
_SAME_SHOT = 5000  # In the name's digits: less than an hour, across a minute's or an hour's end too.
_LONGEST_SIDE = 1600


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
