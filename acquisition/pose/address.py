"""The ways to name an autopilot."""

import re
from dataclasses import dataclass
from pathlib import Path

_SERIAL = re.compile(r"serial://(/[^?\0]+)(?:\?baud=([1-9][0-9]{2,6}))?")
_NETWORK = re.compile(r"(udp|udpout|tcp)://(\[[0-9A-Fa-f:.]+\]|[A-Za-z0-9._-]+):([0-9]{1,5})")
_DEFAULT_BAUD = 57600


@dataclass(frozen=True)
class SerialAddress:
    device: str
    baud: int


@dataclass(frozen=True)
class UdpAddress:
    host: str
    port: int
    listens: bool


@dataclass(frozen=True)
class TcpAddress:
    host: str
    port: int


def parse_address(address: str) -> SerialAddress | UdpAddress | TcpAddress | Path:
    """A path is a log to replay. Raises ValueError for anything that is not an address."""
    if serial := _SERIAL.fullmatch(address):
        return SerialAddress(serial[1], int(serial[2] or _DEFAULT_BAUD))
    if (url := _NETWORK.fullmatch(address)) and 0 < int(url[3]) < 2**16:
        scheme, host, port = url[1], url[2].strip("[]"), int(url[3])
        return TcpAddress(host, port) if scheme == "tcp" else UdpAddress(host, port, listens=scheme == "udp")
    if address.lower().endswith(".tlog") and "://" not in address:
        return Path(address)
    raise ValueError(
        f"{address!r} is not a MAVLink address: "
        "use serial:///dev/serial0?baud=57600, udp://HOST:PORT, udpout://HOST:PORT, tcp://HOST:PORT or a .tlog file"
    )
