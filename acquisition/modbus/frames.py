"""Read requests and their replies, framed by pymodbus."""

from collections.abc import Iterator
from dataclasses import dataclass

from acquisition.errors import DeviceError

MAX_REGISTERS = 125  # in one request

_FUNCTIONS = {"holding": 3, "input": 4}
_REFUSAL_FLAG = 0x80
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
class Request:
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

    def encode(self, request: Request) -> bytes:
        """Begin an exchange."""
        from pymodbus.pdu.register_message import ReadHoldingRegistersRequest, ReadInputRegistersRequest

        self._number = self._framer.next_transaction_id(self._number)
        self._unread = b""
        kind = ReadInputRegistersRequest if request.table == "input" else ReadHoldingRegistersRequest
        return self._framer.buildFrame(
            kind(dev_id=request.device_id, transaction_id=self._number, address=request.start, count=request.count)
        )

    def decode(self, data: bytes, request: Request) -> Iterator[Reply]:
        """The replies that `data` completes, but for those that plainly answer another request."""
        from pymodbus.exceptions import ModbusException

        self._unread += data
        while True:
            used, device_id, number, body = self._framer.decode(self._unread)
            if not used:
                return
            self._unread = self._unread[used:]
            function = body[0] & ~_REFUSAL_FLAG if body else None
            if (device_id, number, function) != (request.device_id, self._number, _FUNCTIONS[request.table]):
                continue
            try:
                message = self._framer.decoder.decode(body)
            except ModbusException:
                continue
            yield Reply([], message.exception_code) if message.isError() else Reply(list(message.registers))


def checked_device_id(device_id: int) -> int:
    if not 0 <= device_id <= 255:
        raise ValueError(f"a Modbus device id is from 0 to 255, not {device_id}")
    return device_id
