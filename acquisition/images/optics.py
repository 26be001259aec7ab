"""The horizontal field of view, from what EXIF says of the lens and the sensor."""

import math
from collections.abc import Mapping
from typing import Any

from PIL.ExifTags import Base

_FILM_DIAGONAL = math.hypot(36, 24)
_MILLIMETRES_PER_UNIT = {2: 25.4, 3: 10.0, 4: 1.0}
# DJI models whose EXIF lacks the sensor's size or misstates it: pixel pitch, and focal length if fixed, in mm.
_DJI_MODELS = {
    "FLIR": (0.017, 0.0),  # The Zenmuse XT.
    "XT2": (0.017, 0.0),
    "XT S": (0.017, 0.0),
    "MAVIC2-ENTERPRISE-ADVANCED": (0.012, 9.0),
}
_DJI_SENSOR_WIDTHS = (336, 640)


def plausible(degrees: float) -> float | None:
    """Cameras write 0 for a field of view that they do not know."""
    return degrees if 1 <= degrees < 180 else None


def field_of_view(exif: Mapping[int, Any], shape: tuple[int, ...]) -> float | None:
    """Degrees across a frame of this shape, which may stand upright."""
    height, width = shape[:2]
    return plausible(math.degrees(2 * math.atan(width / 2 * _tangent_per_pixel(exif, width, height))))


def _tangent_per_pixel(exif: Mapping[int, Any], width: int, height: int) -> float:
    """0 when unknown."""
    make, model = (str(exif.get(tag, "")).strip("\0 ") for tag in (Base.Make, Base.Model))
    focal_length, long_side = _positive(exif, Base.FocalLength), max(width, height)
    if make == "DJI" and model in _DJI_MODELS:
        pitch, fixed = _DJI_MODELS[model]
        focal_length = focal_length or fixed
        return pitch / focal_length if focal_length and long_side in _DJI_SENSOR_WIDTHS else 0
    if equivalent := _positive(exif, Base.FocalLengthIn35mmFilm):
        return _FILM_DIAGONAL / math.hypot(width, height) / equivalent
    millimetres = _MILLIMETRES_PER_UNIT.get(round(_positive(exif, Base.FocalPlaneResolutionUnit)) or 2, 0)
    recorded = max(_positive(exif, Base.ExifImageWidth), _positive(exif, Base.ExifImageHeight)) or long_side
    resolution = _positive(exif, Base.FocalPlaneXResolution)
    return millimetres / resolution * recorded / long_side / focal_length if resolution and focal_length else 0


def _positive(exif: Mapping[int, Any], tag: Base) -> float:
    try:
        value = float(exif.get(tag, 0))
    except (TypeError, ValueError, ZeroDivisionError):
        return 0
    return value if 0 < value < math.inf else 0
