"""A Lepton on a PureThermal board, which plays a file of raw frames. Modes: normal, stall, and cut."""

import itertools
import struct
import sys
import time
from pathlib import Path

from tests.system.usb.device import HIGH_SPEED, UsbDevice, bulk_endpoint, descriptor, interface

WIDTH, HEIGHT, RATE = 160, 120, 3

_FRAME_BYTES, _INTERVAL = 2 * WIDTH * HEIGHT, 10**7 // RATE
_PAYLOAD = 16384
_VIDEO, _CLASS_SPECIFIC, _STREAMING = 14, 0x24, 1
_Y16 = b"Y16 " + bytes.fromhex("0000 1000 8000 00aa 0038 9b71")
_END_OF_HEADER, _END_OF_FRAME = 0x80, 2


def _parts():
    sensor = descriptor(_CLASS_SPECIFIC, "BBH8xB3x", 2, 1, 0x201, 3)
    output = descriptor(_CLASS_SPECIFIC, "BBHxBx", 3, 2, 0x101, 1)
    control = descriptor(_CLASS_SPECIFIC, "BHHIBB", 1, 0x100, 13 + len(sensor + output), 10**6, 1, _STREAMING)
    bit_rate = 8 * _FRAME_BYTES * RATE
    formats = descriptor(_CLASS_SPECIFIC, "3B16sBB4x", 4, 1, 1, _Y16, 16, 1) + descriptor(
        _CLASS_SPECIFIC, "BBxHH4IBI", 5, 1, WIDTH, HEIGHT, bit_rate, bit_rate, _FRAME_BYTES, _INTERVAL, 1, _INTERVAL
    )
    stream = descriptor(_CLASS_SPECIFIC, "BBHBxB3xBx", 1, 1, 14 + len(formats), 0x81, 2, 1)
    return b"".join(
        [
            descriptor(11, "6B", 0, 2, _VIDEO, 3, 0, 0),
            *(interface(0, 0, _VIDEO, 1), control, sensor, output),
            *(interface(_STREAMING, 1, _VIDEO, 2), stream, formats, bulk_endpoint(0x81, 512)),
        ]
    )


class Camera(UsbDevice):
    def __init__(self, frames):
        super().__init__((0x1E4E, 0x0100), (0xEF, 2, 1), 2, _parts())
        starts = range(0, len(frames), _FRAME_BYTES)
        self._frames = enumerate(itertools.cycle(frames[start : start + _FRAME_BYTES] for start in starts))
        self._next_at = 0

    def control(self, request, value, index, data):
        return struct.pack("<2xBBI10xII", 1, 1, _INTERVAL, _FRAME_BYTES, _PAYLOAD) if index == _STREAMING else None

    def tick(self):
        if self.mode == "stall" or self.to_host or not self.asked or time.monotonic() < self._next_at:
            return
        self._next_at = time.monotonic() + 1 / RATE
        number, frame = next(self._frames)
        frame, size = frame[: _FRAME_BYTES // 2] if self.mode == "cut" else frame, _PAYLOAD - 2
        for start in range(0, len(frame), size):
            flags = _END_OF_HEADER | number % 2 | (_END_OF_FRAME if start + size >= len(frame) else 0)
            self.to_host.append(bytes([2, flags]) + frame[start : start + size])


if __name__ == "__main__":
    Camera(Path(sys.argv[1]).read_bytes()).plug_in(0, HIGH_SPEED)
