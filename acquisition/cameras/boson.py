"""Asking a Boson whether it streams temperatures. Its counts cannot tell: uncalibrated ones may look just the same."""

import binascii
import re
import struct
from pathlib import Path
from typing import Any

# Each function only reads a setting: TLinear is on, it is what goes out over USB, and the gain is high.
_RADIOMETRIC = {0x003E0002: 1, 0x000E000E: 2, 0x00050015: 0}
_START, _ESCAPE, _END = b"\x8e", b"\x9e", b"\xae"
_ESCAPE_SHIFT = 13
_HEADER = struct.Struct(">BIII")  # Channel, sequence number, function, status.


def streams_temperatures(port: Path | None) -> bool:
    """True only on the camera's own word."""
    import serial

    if port is None:
        return False
    try:
        with serial.Serial(str(port), 921600, timeout=0.5, write_timeout=0.5) as line:
            return all(_confirms(line, function, value) for function, value in _RADIOMETRIC.items())
    except (OSError, ValueError):
        return False


def _confirms(line: Any, function: int, value: int) -> bool:
    line.write(_frame(_HEADER.pack(0, 0, function, 0xFFFFFFFF)))
    return bool(line.read_until(_END, 256).endswith(_frame(_HEADER.pack(0, 0, function, 0) + value.to_bytes(4, "big"))))


def _frame(body: bytes) -> bytes:
    checked = body + binascii.crc_hqx(body, 0x1D0F).to_bytes(2, "big")
    markers = b"[" + _START + _ESCAPE + _END + b"]"
    return _START + re.sub(markers, lambda marker: _ESCAPE + bytes([marker[0][0] - _ESCAPE_SHIFT]), checked) + _END
