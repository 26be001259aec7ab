"""What carries MAVLink: a serial port, UDP, TCP, or a log played back. Each raises OSError when it fails."""

import contextlib
import mmap
import os
import socket
from collections import deque
from collections.abc import Callable, Generator
from pathlib import Path
from typing import Any, Protocol

from acquisition.pose.address import SerialAddress, TcpAddress, UdpAddress
from acquisition.pose.update import POLL_SECONDS
from acquisition.pose.wire import Wire
from acquisition.serial_ports import open_port

_CHUNK = 2**16
_MOST_CHUNKS = 1000  # In one go, so that a flood cannot keep a read from ending.
_CONNECT_SECONDS = 3.0
_STAMP_BYTES = 8
_LONGEST_PAUSE = 60.0  # A longer step between a log's stamps is damage, or the join between two recordings.


class LiveLink(Protocol):
    def fileno(self) -> int: ...

    def receive(self) -> bytes:
        """All that has arrived, without waiting."""

    def send(self, packet: bytes) -> None: ...

    def close(self) -> None: ...


class SerialLink:
    def __init__(self, address: SerialAddress) -> None:
        self._port = open_port(address.device, address.baud)

    def fileno(self) -> int:
        return int(self._port.fileno())

    def receive(self) -> bytes:
        return b"".join(iter(lambda: self._port.read(_CHUNK), b""))

    def send(self, packet: bytes) -> None:
        # Not through pyserial, which keeps trying for as long as the port's buffer is full.
        with contextlib.suppress(BlockingIOError):
            os.write(self.fileno(), packet)

    def close(self) -> None:
        self._port.close()


class UdpLink:
    def __init__(self, address: UdpAddress) -> None:
        choices = socket.getaddrinfo(address.host, address.port, type=socket.SOCK_DGRAM)
        family, kind, _, _, place = min(choices, key=lambda choice: choice[0] != socket.AF_INET)
        # A ground station may share the port with the autopilot, so a listener answers the last few senders.
        self._peers: deque[Any] = deque([] if address.listens else [place], maxlen=4)
        self._listens = address.listens
        self._socket = socket.socket(family, kind)
        self._socket.setblocking(False)
        if address.listens:
            try:
                self._socket.bind(place)
            except OSError:
                self._socket.close()
                raise

    def fileno(self) -> int:
        return self._socket.fileno()

    def receive(self) -> bytes:
        datagrams: list[bytes] = []
        with contextlib.suppress(BlockingIOError):
            while len(datagrams) < _MOST_CHUNKS:
                datagram, sender = self._socket.recvfrom(_CHUNK)
                datagrams.append(datagram)
                if self._listens and sender not in self._peers:
                    self._peers.append(sender)
        return b"".join(datagrams)

    def send(self, packet: bytes) -> None:
        for peer in self._peers:
            with contextlib.suppress(BlockingIOError):
                self._socket.sendto(packet, peer)

    def close(self) -> None:
        self._socket.close()


class TcpLink:
    def __init__(self, address: TcpAddress) -> None:
        self._socket = socket.create_connection((address.host, address.port), _CONNECT_SECONDS)
        self._socket.setblocking(False)

    def fileno(self) -> int:
        return self._socket.fileno()

    def receive(self) -> bytes:
        chunks: list[bytes] = []
        with contextlib.suppress(BlockingIOError):
            while len(chunks) < _MOST_CHUNKS:
                chunks.append(self._socket.recv(_CHUNK))
                if not chunks[-1]:
                    raise ConnectionError("the connection was closed")
        return b"".join(chunks)

    def send(self, packet: bytes) -> None:
        with contextlib.suppress(BlockingIOError):
            self._socket.send(packet)

    def close(self) -> None:
        self._socket.close()


def open_link(address: SerialAddress | UdpAddress | TcpAddress) -> LiveLink:
    if isinstance(address, SerialAddress):
        return SerialLink(address)
    return TcpLink(address) if isinstance(address, TcpAddress) else UdpLink(address)


def replay(path: Path, wire: Wire, sleep: Callable[[float], None]) -> Generator[tuple[float, list[Any]], None, None]:
    """The seconds played and the messages due then. A pause passes in short steps without messages."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as log:
        played, previous = 0.0, None
        for start, _, message in wire.find(log):
            stamp = int.from_bytes(log[max(0, start - _STAMP_BYTES) : start], "big")
            pause = 0.0 if previous is None else (stamp - previous) / 1e6
            previous = stamp
            while 0 < pause <= _LONGEST_PAUSE:
                step = min(pause, POLL_SECONDS)
                sleep(step)
                played, pause = played + step, pause - step
                yield played, []
            yield played, [message]
