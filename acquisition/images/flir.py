"""FLIR's FFF container: the raw counts and the calibration inside a radiometric JPEG."""

import io
import struct
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from acquisition.frame import ZERO_CELSIUS
from acquisition.images.jpeg import APP1, Segments
from acquisition.images.limits import FormatError, check_size
from acquisition.images.radiometry import Planck, Scene

_CHUNK_PREFIX = b"FLIR\0"
_CHUNK_HEADER = 8
_ENTRY_SIZE = 32
_RAW_IMAGE = 0x01
_CAMERA_INFO = 0x20
_PIXELS_OFFSET = 0x20


@dataclass(frozen=True, eq=False)
class FlirImage:
    counts: NDArray[np.uint16]
    planck: Planck
    scene: Scene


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
        return FlirImage(_counts(records[_RAW_IMAGE]), *_calibration(records[_CAMERA_INFO]))
    except struct.error:
        raise FormatError("the FLIR data is cut off") from None


def _records(container: bytes) -> dict[int, memoryview]:
    # Hand-held cameras write this header big-endian and DJI's little-endian; only the version tells.
    order = next((order for order in "<>" if 100 <= struct.unpack_from(f"{order}I", container, 0x14)[0] < 200), None)
    if order is None or not container.startswith((b"FFF\0", b"AFF\0")):
        raise FormatError("the FLIR data has an unknown header")
    directory, entries = struct.unpack_from(f"{order}II", container, 0x18)
    records: dict[int, memoryview] = {}
    for entry in range(entries):
        kind, offset, length = struct.unpack_from(f"{order}H10xII", container, directory + entry * _ENTRY_SIZE)
        records.setdefault(kind, memoryview(container)[offset : offset + length])
    return records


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
        raise FormatError("the FLIR data is cut off")
    return np.frombuffer(body, f"{order}u2", width * height).reshape(height, width).astype(np.uint16)


def _png_counts(body: memoryview, width: int, height: int) -> NDArray[np.uint16]:
    with Image.open(io.BytesIO(body), formats=["PNG"]) as png:
        if png.size != (width, height) or png.mode != "I;16":
            raise FormatError("the FLIR raw image does not match its header")
        counts = np.asarray(png, dtype=np.uint16)
    # Most cameras write the PNG's bytes in the wrong order and none says so: the right order is the smooth one.
    return min(counts, counts.byteswap(), key=lambda reading: int(np.abs(np.diff(reading.astype(np.int32))).sum()))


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
