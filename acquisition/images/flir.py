"""FLIR's FFF container: the raw counts and the calibration in a radiometric JPEG or a .seq frame."""

import io
import struct
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from acquisition.frame import ZERO_CELSIUS
from acquisition.images.jpeg import APP1, Segments
from acquisition.images.limits import FormatError, check_size
from acquisition.images.optics import plausible
from acquisition.images.palettes import ColourTable, flir_palette
from acquisition.images.radiometry import Planck, Scene

SIGNATURE = b"FFF\0"
_CHUNK_PREFIX = b"FLIR\0"
_CHUNK_HEADER = 8
_ENTRY_SIZE = 32
_RAW_IMAGE = 0x01
_CAMERA_INFO = 0x20
_PALETTE = 0x22
_HEADER_SIZE = 64
_PIXELS_OFFSET = 0x20


@dataclass(frozen=True, eq=False)
class FlirImage:
    counts: NDArray[np.uint16]
    planck: Planck
    scene: Scene
    time: datetime | None  # Naive where the camera was given no zone.
    field_of_view: float | None
    palette: ColourTable | None


def embedded_container(segments: Segments) -> bytes:
    """Empty when the JPEG has no FLIR data."""
    return b"".join(chunk[_CHUNK_HEADER:] for chunk in segments[APP1] if chunk.startswith(_CHUNK_PREFIX))


def read_container(container: bytes) -> FlirImage | None:
    """None when it holds no raw image, as in a visible photo from a FLIR camera."""
    try:
        records = _records(container)
        if _RAW_IMAGE not in records:
            return None
        if _CAMERA_INFO not in records:
            raise FormatError("the FLIR data has no calibration")
        info = records[_CAMERA_INFO]
        field_of_view = plausible(struct.unpack_from(f"{_byte_order(info)}f", info, 0x1B4)[0])
        counts, palette = _counts(records[_RAW_IMAGE]), read_palette(container)
        return FlirImage(counts, *_calibration(info), _time(info), field_of_view, palette)
    except struct.error:
        raise FormatError("the FLIR data is cut off") from None


def read_palette(container: bytes) -> ColourTable | None:
    return flir_palette(bytes(_records(container).get(_PALETTE, b"")))


def container_length(head: bytes) -> int:
    """From the directory alone, so the rest need not have been read."""
    return max([_HEADER_SIZE, *(offset + length for _, offset, length in _directory(head))])


def _records(container: bytes) -> dict[int, memoryview]:
    entries = reversed(_directory(container))  # The first of a kind wins.
    return {kind: memoryview(container)[offset : offset + length] for kind, offset, length in entries}


def _directory(container: bytes) -> list[tuple[int, ...]]:
    """The kind, offset and length of each record."""
    # Hand-held cameras write this header big-endian and DJI's little-endian; only the version tells.
    order = next((order for order in "<>" if 100 <= struct.unpack_from(f"{order}I", container, 0x14)[0] < 200), None)
    if order is None or not container.startswith((SIGNATURE, b"AFF\0")):
        raise FormatError("the FLIR data has an unknown header")
    directory, entries = struct.unpack_from(f"{order}II", container, 0x18)
    slots = (struct.unpack_from(f"{order}H10xII", container, directory + n * _ENTRY_SIZE) for n in range(entries))
    return [slot for slot in slots if slot[0]]


def _byte_order(record: memoryview) -> str:
    return "<" if struct.unpack_from("<H", record)[0] == 2 else ">"


def _counts(record: memoryview) -> NDArray[np.uint16]:
    order = _byte_order(record)
    width, height = struct.unpack_from(f"{order}HH", record, 2)
    check_size(width, height)
    body = record[_PIXELS_OFFSET:]
    if bytes(body[:4]) == b"\x89PNG":
        return _png_counts(body, width, height)
    if len(body) < 2 * width * height:
        if bytes(body[:2]) == b"\xff\xd8":
            raise FormatError("compressed FLIR data (.csq) is not supported; export it as .seq")
        raise FormatError("the FLIR data is cut off")
    return np.frombuffer(body, f"{order}u2", width * height).reshape(height, width).astype(np.uint16)


def _png_counts(body: memoryview, width: int, height: int) -> NDArray[np.uint16]:
    with Image.open(io.BytesIO(body), formats=["PNG"]) as png:
        if png.size != (width, height) or png.mode != "I;16":
            raise FormatError("the FLIR raw image does not match its header")
        counts = np.asarray(png, dtype=np.uint16)
    # Most cameras write the PNG's bytes in the wrong order and none says so: the right order is the smooth one.
    return min(counts, counts.byteswap(), key=lambda reading: int(np.abs(np.diff(reading.astype(np.int32))).sum()))


def _time(record: memoryview) -> datetime | None:
    if len(record) < 0x38E:
        return None
    seconds, fraction, minutes_west = struct.unpack_from(f"{_byte_order(record)}IIh", record, 0x384)
    if not seconds or abs(minutes_west) > 14 * 60:
        return None
    time = datetime.fromtimestamp(seconds, UTC) + timedelta(milliseconds=fraction & 0xFFFF)
    # A camera that was given no zone writes its wall clock as if it were UTC.
    return time.astimezone(timezone(timedelta(minutes=-minutes_west))) if minutes_west else time.replace(tzinfo=None)


def _calibration(record: memoryview) -> tuple[Planck, Scene]:
    order = _byte_order(record)
    emissivity, distance, reflected, air, window, transmission, humidity = struct.unpack_from(
        f"{order}6f4xf", record, 0x20
    )
    r1, b, f = struct.unpack_from(f"{order}3f", record, 0x58)
    alpha1, alpha2, beta1, beta2, mix = struct.unpack_from(f"{order}5f", record, 0x70)
    o, r2 = struct.unpack_from(f"{order}if", record, 0x308)
    if not (r1 > 0 and r2 > 0 and b > 0):
        raise FormatError("the FLIR calibration is not valid")
    scene = Scene(
        emissivity=emissivity,
        distance=distance,
        reflected_temp=reflected - ZERO_CELSIUS,
        air_temp=air - ZERO_CELSIUS,
        humidity=humidity / 100 if humidity > 2 else humidity,
        window_temp=window - ZERO_CELSIUS,
        window_transmission=transmission,
        alpha=(alpha1, alpha2),
        beta=(beta1, beta2),
        mix=mix,
    )
    return Planck(r1, r2, b, f, o), scene
