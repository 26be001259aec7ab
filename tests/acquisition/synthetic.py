"""The smallest files that the parsers accept, and ways to damage them."""

import struct

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st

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
