"""The ways to name an autopilot."""

import re
from dataclasses import dataclass
from pathlib import Path

_SERIAL = re.compile(r"serial://(/[^?\0]+)(?:\?baud=([1-9][0-9]{2,6}))?")
_UDP = re.compile(r"(udp|udpout)://(\[[0-9A-Fa-f:.]+\]|[A-Za-z0-9._-]+):([0-9]{1,5})")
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


def parse_address(address: str) -> SerialAddress | UdpAddress | Path:
    """A path is a log to replay. Raises ValueError for anything that is not an address."""
    if serial := _SERIAL.fullmatch(address):
        return SerialAddress(serial[1], int(serial[2] or _DEFAULT_BAUD))
    if (udp := _UDP.fullmatch(address)) and 0 < int(udp[3]) < 2**16:
        return UdpAddress(udp[2].strip("[]"), int(udp[3]), listens=udp[1] == "udp")
    if address.lower().endswith(".tlog") and "://" not in address:
        return Path(address)
    raise ValueError(
        f"{address!r} is not a MAVLink address: "
        "use serial:///dev/serial0?baud=57600, udp://HOST:PORT, udpout://HOST:PORT or a .tlog file"
    )
