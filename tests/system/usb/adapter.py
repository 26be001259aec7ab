"""A CP2102 RS-485 adapter with a reference cell in the sun behind it. Modes: normal and stall.

It prints whatever is written to the line and is no Modbus request.
"""

import struct

from tests.system.usb.device import FULL_SPEED, UsbDevice, bulk_endpoint, interface

IRRADIANCE = 812.5

_REGISTERS = {0: round(10 * IRRADIANCE), 7: 450}
_PART_NUMBER, _CP2102 = (0xFF, 0x370B), b"\2"


def _sealed(message):
    remainder = 0xFFFF
    for bit in (byte >> place & 1 for byte in message for place in range(8)):
        remainder = remainder >> 1 ^ 0xA001 * (remainder & 1 ^ bit)
    return message + remainder.to_bytes(2, "little")


class Adapter(UsbDevice):
    def __init__(self):
        parts = interface(0, 2, 0xFF) + bulk_endpoint(0x81, 64) + bulk_endpoint(0x01, 64)
        super().__init__((0x10C4, 0xEA60), (0, 0, 0), 1, parts)

    def control(self, request, value, index, data):
        return _CP2102 if (request, value) == _PART_NUMBER else None

    def receive(self, data):
        if data != _sealed(data[:6]):
            print(data, flush=True)
        elif self.mode == "normal":
            device, function, start, count = struct.unpack(">BBHH", data[:6])
            words = [_REGISTERS.get(address, 0) for address in range(start, start + count)]
            self.to_host.append(_sealed(struct.pack(f">3B{count}H", device, function, 2 * count, *words)))


if __name__ == "__main__":
    Adapter().plug_in(1, FULL_SPEED)
