"""Time, position and gimbal pose from EXIF and XMP. A tag that makes no sense is unknown, not an error."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from typing import Any

from PIL import Image
from PIL.ExifTags import GPS, IFD, Base

from acquisition.frame import Orientation, Position

# Cameras write XMP that XML parsers reject, and give the same tag as an attribute or an element under many prefixes.
_XMP_NUMBER = re.compile(rb"""[\s<][\w-]{1,40}:(\w{1,60})(?:\s?=\s?["']|>)\s{0,40}([-+]?\d{1,12}(?:\.\d*)?)\s*["'<]""")


@dataclass(frozen=True)
class Metadata:
    time: datetime | None
    position: Position | None
    orientation: Orientation | None
    kelvin_per_count: float | None
    exif: Mapping[int, Any]


def read_metadata(image: Image.Image, timezone: tzinfo) -> Metadata:
    """A time with no offset of its own is in `timezone`."""
    exif = image.getexif()
    tags = {**exif, **exif.get_ifd(IFD.Exif)}
    xmp = _xmp_numbers(image.info.get("xmp") or tags.get(Base.XMLPacket))  # The XT2 keeps its XMP inside the EXIF.
    return Metadata(
        time=_time(tags, timezone),
        position=_position(exif.get_ifd(IFD.GPSInfo), xmp),
        orientation=_orientation(xmp),
        kelvin_per_count=xmp.get("tlineargain") or None,
        exif=tags,
    )


def _xmp_numbers(packet: object) -> dict[str, float]:
    packet = packet if isinstance(packet, bytes) else str(packet).encode()
    return {name.decode().lower(): float(value) for name, value in _XMP_NUMBER.findall(packet)}


def _time(exif: Mapping[int, Any], timezone: tzinfo) -> datetime | None:
    def text(tag: Base) -> str:
        return str(exif.get(tag, "")).strip("\0 ")

    # DateTime is left out on purpose: it tells when the file was last edited.
    stamp = text(Base.DateTimeOriginal) or text(Base.DateTimeDigitized)
    offset, fraction = text(Base.OffsetTimeOriginal), text(Base.SubsecTimeOriginal)
    try:
        time = datetime.fromisoformat(stamp.replace(":", "-", 2) + (offset if offset[1:3].isdecimal() else ""))
    except ValueError:
        return None
    if not 1970 <= time.year < 2200:
        return None
    time += timedelta(seconds=float(f"0.{fraction}") if fraction.isdecimal() else 0)
    return time if time.tzinfo else time.replace(tzinfo=timezone)


def _position(gps: Mapping[int, Any], xmp: Mapping[str, float]) -> Position | None:
    latitude = _degrees(gps.get(GPS.GPSLatitude), gps.get(GPS.GPSLatitudeRef))
    longitude = _degrees(gps.get(GPS.GPSLongitude), gps.get(GPS.GPSLongitudeRef))
    if math.isnan(latitude + longitude):
        latitude = xmp.get("gpslatitude", math.nan)
        longitude = xmp.get("gpslongitude", xmp.get("gpslongtitude", math.nan))  # DJI's spelling.
    no_fix = latitude == longitude == 0
    if no_fix or not (abs(latitude) <= 90 and abs(longitude) <= 180):
        return None
    return Position(latitude, longitude, xmp.get("relativealtitude"))


def _degrees(parts: Any, hemisphere: Any) -> float:
    try:
        degrees, minutes, seconds = map(float, parts)
    except (TypeError, ValueError, ZeroDivisionError):
        return math.nan
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if str(hemisphere).startswith(("S", "W")) else 1)


def _orientation(xmp: Mapping[str, float]) -> Orientation | None:
    if "gimbalpitchdegree" not in xmp:
        return None
    return Orientation(xmp["gimbalpitchdegree"], xmp.get("gimbalyawdegree"), xmp.get("gimbalrolldegree", 0.0))
