"""Time, position and gimbal pose from EXIF and XMP. A tag that makes no sense is unknown, not an error."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from functools import partial
from typing import Any

from PIL import Image
from PIL.ExifTags import GPS, IFD, Base

from acquisition.frame import Orientation, Position

# Cameras write XMP that XML parsers reject, and give the same tag as an attribute or an element under many prefixes.
_XMP_NUMBER = re.compile(
    rb"""[\s<]([\w-]{1,40}:(\w{1,60}))(?:\s?=\s?["']|>)\s{0,40}([-+]?\d{1,12}(?:\.\d*)?)\s*["'<]"""
)
# The tags of a pose, and their pitch of a level camera: DJI's and newer Autel's, Parrot's, and older Autel's.
_POSES = (("gimbal{}degree", 0), ("camera{}degree", 0), ("camera:{}", 90))


@dataclass(frozen=True)
class Metadata:
    time: datetime | None
    position: Position | None
    orientation: Orientation | None
    kelvin_per_count: float | None
    exif: Mapping[int, Any]

    @property
    def camera(self) -> str | None:
        make, model = self.text(Base.Make), self.text(Base.Model)
        serial = self.text(Base.BodySerialNumber) or self.text(Base.CameraSerialNumber)
        parts = ("" if model.startswith(make) else make, model, model and serial and f"S/N {serial}")
        return "".join(filter(str.isprintable, " ".join(filter(None, parts))))[:100] or None

    def text(self, tag: Base) -> str:
        return _text(self.exif, tag)


def image_metadata(image: Image.Image, timezone: tzinfo) -> Metadata:
    return read_metadata(image.getexif(), image.info.get("xmp"), timezone)


def read_metadata(exif: Image.Exif, packet: object, timezone: tzinfo) -> Metadata:
    """`packet` is the XMP, if it is not among the tags. A time with no offset of its own is in `timezone`."""
    tags = {**exif, **exif.get_ifd(IFD.Exif)}
    xmp = _xmp_numbers(packet or tags.get(Base.XMLPacket))  # The XT2 keeps its XMP inside the EXIF.
    return Metadata(
        time=_time(tags, timezone),
        position=_position(exif.get_ifd(IFD.GPSInfo), xmp),
        orientation=_orientation(xmp),
        kelvin_per_count=xmp.get("tlineargain") or None,
        exif=tags,
    )


def _xmp_numbers(packet: object) -> dict[str, float]:
    """By name, and by prefix and name."""
    found = _XMP_NUMBER.findall(packet if isinstance(packet, bytes) else str(packet).encode())
    return {key.decode().lower(): float(value) for whole, name, value in found for key in (whole, name)}


def _text(exif: Mapping[int, Any], tag: Base) -> str:
    return str(exif.get(tag, "")).strip("\0 ")


def _time(exif: Mapping[int, Any], timezone: tzinfo) -> datetime | None:
    text = partial(_text, exif)
    # DateTime is left out on purpose: it tells when the file was last edited.
    stamp = text(Base.DateTimeOriginal) or text(Base.DateTimeDigitized)
    offset, fraction = text(Base.OffsetTimeOriginal), text(Base.SubsecTimeOriginal)
    try:
        time = datetime.fromisoformat(
            re.sub(r"^(\d{4})\D(\d\d)\D", r"\1-\2-", stamp) + (offset if offset[1:3].isdecimal() else "")
        )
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
    return Position(latitude, longitude, xmp.get("relativealtitude", xmp.get("abovegroundaltitude")))


def _degrees(parts: Any, hemisphere: Any) -> float:
    try:
        degrees, minutes, seconds = map(float, parts)
    except (TypeError, ValueError, ZeroDivisionError):
        return math.nan
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if str(hemisphere).startswith(("S", "W")) else 1)


def _orientation(xmp: Mapping[str, float]) -> Orientation | None:
    for pattern, level in _POSES:
        pitch, yaw, roll = (xmp.get(pattern.format(angle)) for angle in ("pitch", "yaw", "roll"))
        if pitch is not None:
            return Orientation(pitch - level, yaw, roll or 0.0)
    return None
