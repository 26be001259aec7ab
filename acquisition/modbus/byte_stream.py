"""Bytes to and from a socket or a serial port.

pymodbus's own clients time their waits by the wall clock, which jumps on a Pi, and hide why a port did not open.
"""

import errno
import os
import select
import socket
from typing import TYPE_CHECKING

from acquisition.errors import DeviceError
from acquisition.modbus.address import Address
from acquisition.serial_ports import BusyPortError, open_port

if TYPE_CHECKING:
    from serial import Serial

_ADVICE = {
    errno.ENOENT: "check that the adapter is plugged in, and its name under /dev/serial/by-id",
    errno.EACCES: "add this user to the dialout group",
    errno.ECONNREFUSED: "check the port, that Modbus is enabled on the device, and that no other client holds it",
}


class ByteStream:
    """An open connection. Its methods raise OSError once it is lost."""

    def __init__(self, address: Address) -> None:
        self._stream: socket.socket | Serial
        try:
            if line := address.line:
                settings = {"parity": line.parity, "stopbits": line.stop, "write_timeout": address.timeout}
                self._stream = open_port(address.target, line.baud, **settings)
            else:
                self._stream = socket.create_connection((address.target, address.port), address.timeout)
        except (OSError, ValueError) as error:
            raise DeviceError(f"cannot open {address}: {explain(error)}") from error

    def send(self, data: bytes) -> None:
        if isinstance(self._stream, socket.socket):
            self._stream.sendall(data)
        else:
            self._stream.write(data)

    def receive(self, seconds: float) -> bytes:
        """Whatever arrives first; nothing if the time runs out."""
        if not select.select([self._stream], [], [], seconds)[0]:
            return b""
        data = self._stream.recv(4096) if isinstance(self._stream, socket.socket) else self._stream.read(4096)
        if not data:
            raise ConnectionError("closed by the device, which may take only one client")
        return data

    def close(self) -> None:
        self._stream.close()


def explain(error: OSError | ValueError) -> str:
    """The reason, then what to check."""
    if isinstance(error, BusyPortError):
        return str(error)
    code = getattr(error, "errno", None)
    if code in _ADVICE:
        return f"{os.strerror(code)}; {_ADVICE[code]}"
    return f"{error}; check the address, the cable and the device's power"
