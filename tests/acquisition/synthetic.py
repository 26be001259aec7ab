"""The smallest files that the parsers accept, and ways to damage them."""

import io
import struct

import numpy as np
import tifffile
from hypothesis import settings
from hypothesis import strategies as st
from PIL import Image

seeded = settings(derandomize=True, deadline=None, max_examples=60)
COUNTS = np.arange(14_000, 14_012, dtype=np.uint16).reshape(3, 4)


def flir_container(counts=COUNTS, claimed=None):
    info = bytearray(0x390)
    struct.pack_into("<H", info, 0, 2)
    struct.pack_into("<6f4xf", info, 0x20, 0.95, 1, 293, 293, 293, 1, 0.5)
    struct.pack_into("<3f", info, 0x58, 15_000, 1400, 1)
    struct.pack_into("<5f", info, 0x70, 0.0066, 0.0126, -0.0023, -0.0067, 1.9)
    struct.pack_into("<if", info, 0x308, -5000, 0.012)
    raw = struct.pack("<3H26x", 2, *(claimed or counts.shape[::-1])) + counts.astype("<u2").tobytes()
    header = struct.pack("<4s16x3I32x", b"FFF", 100, 64, 2)
    entries = struct.pack("<H10xII12xH10xII12x", 0x01, 128, len(raw), 0x20, 128 + len(raw), len(info))
    return header + entries + raw + bytes(info)


@st.composite
def damaged(draw, whole, pieces=(b"\0\0\0\0", b"\xff\xff\xff\x7f"), reach=None):
    """`whole` with a few stretches overwritten, within its first `reach` bytes, and perhaps cut off."""
    data = bytearray(whole)
    edit = st.tuples(st.integers(0, reach or len(whole)), st.binary(min_size=1, max_size=2) | st.sampled_from(pieces))
    for place, piece in draw(st.lists(edit, min_size=1, max_size=4)):
        data[place : place + len(piece)] = piece
    return bytes(data[: draw(st.none() | st.integers(0, len(whole)))])


def jpeg_with(marker, payloads, **saved):
    picture = io.BytesIO()
    Image.new("L", (8, 8)).save(picture, "JPEG", **saved)
    return with_segments(picture.getvalue(), marker, payloads)


def with_segments(jpeg, marker, payloads):
    return (
        jpeg[:2] + b"".join(bytes([0xFF, marker]) + (len(each) + 2).to_bytes(2) + each for each in payloads) + jpeg[2:]
    )


def dji_jpeg(tag=b"iirp", distance=5, emissivity=0.95, height=None, apparent=30):
    """A frame with one cell that seems 10 K warmer than the rest."""
    kelvin = np.full((512, 640), apparent + 273.15)
    kelvin[100:110, 100:110] += 10
    raw = (64 * kelvin).round().astype("<u2").tobytes()
    settings = struct.pack("<4s4s24x5f12x4s", b"\xff\xd2\xd1\xff", tag, 25, distance, emissivity, 0.5, 25, b",\1 \0")
    xmp = f'<d drone-dji:GpsLatitude="1" drone-dji:GpsLongitude="2" drone-dji:RelativeAltitude="{height}"/>'.encode()
    counts = jpeg_with(0xE3, (raw[start : start + 2**15] for start in range(0, len(raw), 2**15)), xmp=xmp)
    return with_segments(counts, 0xE4, [settings])


def tiff(values, metres=None, epsg=32630, corner=(500_000, 4_500_000), no_data=None, **how):
    """With `metres` to a pixel, a GeoTIFF."""
    tags = [(42113, "s", 0, no_data)] if no_data else []
    if metres:
        keys = (1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, epsg) if epsg != 4326 else (1, 1, 0, 1, 2048, 0, 1, epsg)
        tags += [
            (33550, "d", 3, (*np.broadcast_to(metres, 2), 0)),
            (33922, "d", 6, (0, 0, 0, *corner, 0)),
            (34735, "H", len(keys), keys),
        ]
    tifffile.imwrite(file := io.BytesIO(), values, extratags=tags + how.pop("extratags", []), metadata=None, **how)
    return file.getvalue()
