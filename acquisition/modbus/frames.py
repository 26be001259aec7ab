"""Read requests and their replies, framed by pymodbus."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from acquisition.errors import DeviceError

MAX_REGISTERS = 125  # in one request

_FUNCTIONS = {"holding": 3, "input": 4}
_REFUSAL_FLAG = 0x80
_RTU_OVERHEAD = 5  # device id, function, length or exception code, and checksum
_NO_SUCH_REGISTERS = (1, 2, 3)
_REFUSALS = {
    4: "reports an internal failure; check its display",
    6: "is busy; add a pause to the address, as in ?pause=1",
    10: "cannot be reached by the gateway; check the gateway's serial settings",
    11: "does not answer the gateway; check the device id, the wiring and its power",
}


class SilenceError(DeviceError):
    """No reply came in time."""


class NoSuchRegistersError(DeviceError):
    """The device is there, and says that it lacks these registers."""


@dataclass(frozen=True)
class ReadRequest:
    device_id: int
    table: str
    start: int
    count: int

    def refused(self, device: str, code: int) -> DeviceError:
        if code in _NO_SUCH_REGISTERS:
            span = f"{self.table} registers {self.start} to {self.start + self.count - 1}"
            return NoSuchRegistersError(f"{device} refuses {span}; check the device id and the register map")
        return DeviceError(f"{device} {_REFUSALS.get(code, f'gives exception {code}; look it up in its manual')}")


@dataclass(frozen=True)
class Reply:
    registers: list[int]
    refusal: int = 0  # the exception code


class Frames:
    """Modbus TCP frames, which are numbered, or RTU frames."""

    def __init__(self, numbered: bool) -> None:
        from pymodbus.framer import FramerRTU, FramerSocket
        from pymodbus.pdu import DecodePDU

        self.numbered = numbered
        self._framer = (FramerSocket if numbered else FramerRTU)(DecodePDU(is_server=False))
        self._number = 0
        self._unread = b""

    def encode(self, request: ReadRequest) -> bytes:
        """Begin an exchange."""
        from pymodbus.pdu.register_message import ReadHoldingRegistersRequest, ReadInputRegistersRequest

        self._number = self._framer.next_transaction_id(self._number)
        self._unread = b""
        kind = ReadInputRegistersRequest if request.table == "input" else ReadHoldingRegistersRequest
        return self._framer.buildFrame(
            kind(dev_id=request.device_id, transaction_id=self._number, address=request.start, count=request.count)
        )

    def decode(self, data: bytes, request: ReadRequest) -> Iterator[Reply]:
        """The replies that `data` completes, but for those that plainly answer another request."""
        from pymodbus.exceptions import ModbusException

        self._unread += data
        next_body = self._next_tcp if self.numbered else self._next_rtu
        while body := next_body(request.device_id, _FUNCTIONS[request.table]):
            try:
                message = self._framer.decoder.decode(body)
            except ModbusException:
                continue
            yield Reply([], message.exception_code) if message.isError() else Reply(list(message.registers))

    def _next_tcp(self, device_id: int, function: int) -> bytes | None:
        while True:
            used, sender, number, body = self._framer.decode(self._unread)
            if not used:
                return None
            self._unread = self._unread[used:]
            if body and (sender, number, body[0] & ~_REFUSAL_FLAG) == (device_id, self._number, function):
                return body

    def _next_rtu(self, device_id: int, function: int) -> bytes | None:
        """Found by its header. pymodbus takes a stray byte for the start of a frame, then drops the reply behind it."""
        header = re.escape(bytes([device_id])) + b"(?=%c(.)|%c)" % (function, function | _REFUSAL_FLAG)
        for found in re.finditer(header, self._unread, re.DOTALL):
            end = found.start() + _RTU_OVERHEAD + ord(found[1] or b"\0")
            if end <= len(self._unread) and (body := self._framer.decode(self._unread[found.start() : end])[3]):
                self._unread = self._unread[end:]
                return body
        return None


def checked_device_id(device_id: int) -> int:
    if not 0 <= device_id <= 255:
        raise ValueError(f"a Modbus device id is from 0 to 255, not {device_id}")
    return device_id
