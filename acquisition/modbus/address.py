"""Where a Modbus device is, written as a URL."""

import math
from dataclasses import dataclass
from typing import Self
from urllib.parse import parse_qsl, unquote, urlsplit

_FORMS = "tcp://host:port, rtu-tcp://host:port or rtu:///dev/ttyUSB0?baud=19200&parity=E&stop=1"
TIMING = ("timeout", "pause", "settle")
_SETTINGS = {"tcp": TIMING, "rtu-tcp": TIMING, "rtu": ("baud", "parity", "stop", *TIMING)}


@dataclass(frozen=True)
class Line:
    """A serial line's settings. RTU always has eight data bits."""

    baud: int = 9600
    parity: str = "N"
    stop: int = 1

    def __str__(self) -> str:
        return f"{self.baud} 8{self.parity}{self.stop}"


@dataclass(frozen=True)
class Address:
    """Where a Modbus device is, and how to talk to it. `parse` makes one from a URL."""

    scheme: str
    target: str  # a host, or a serial port's path
    port: int | None = None
    line: Line | None = None  # None on a network
    timeout: float = 1.0  # seconds to wait for a reply
    pause: float = 0.0  # seconds from a reply to the next request
    settle: float = 0.0  # seconds from connecting to the first request

    @classmethod
    def parse(cls, url: str, factory: Line | None = None, **timing: float) -> Self:
        """What the URL leaves out is the factory's line, or else 9600 8N1, and `timing`."""
        try:
            return cls._parse(url, factory or Line(), timing)
        except ValueError as error:
            raise ValueError(f"{url!r} is not a Modbus address: {error}") from None

    @classmethod
    def _parse(cls, url: str, factory: Line, timing: dict[str, float]) -> Self:
        parts = urlsplit(url.strip())
        if parts.scheme not in _SETTINGS:
            raise ValueError(f"write {_FORMS}")
        settings = dict(parse_qsl(parts.query, keep_blank_values=True))
        if unknown := sorted(settings.keys() - _SETTINGS[parts.scheme]):
            raise ValueError(f"{parts.scheme} takes {', '.join(_SETTINGS[parts.scheme])}, but not {unknown[0]!r}")
        timeout, pause, settle = (
            _number(settings, name, timing.get(name, getattr(cls, name)), 0.01 if name == "timeout" else 0, 30)
            for name in TIMING
        )
        if parts.scheme == "rtu":
            if parts.netloc or not parts.path.strip("/"):
                raise ValueError("a serial port follows three slashes, as in rtu:///dev/ttyUSB0")
            return cls("rtu", unquote(parts.path), None, _line(settings, factory), timeout, pause, settle)
        if not parts.hostname or parts.path.strip("/") or parts.username or parts.port == 0:
            raise ValueError(f"write {parts.scheme}://host:port, and give the device id apart")
        return cls(parts.scheme, parts.hostname, parts.port or 502, None, timeout, pause, settle)

    def __str__(self) -> str:
        if self.line:
            return f"{self.target} ({self.line})"
        return f"[{self.target}]:{self.port}" if ":" in self.target else f"{self.target}:{self.port}"


def _line(settings: dict[str, str], factory: Line) -> Line:
    parity = settings.get("parity", factory.parity).upper()
    stop = settings.get("stop", str(factory.stop))
    if parity not in ("N", "E", "O"):
        raise ValueError("parity is N, E or O")
    if stop not in ("1", "2"):
        raise ValueError("stop is 1 or 2")
    return Line(round(_number(settings, "baud", factory.baud, 300, 921600)), parity, int(stop))


def _number(settings: dict[str, str], name: str, default: float, low: float, high: float) -> float:
    try:
        value = float(settings.get(name, default))
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise ValueError(f"{name} is a number from {low:g} to {high:g}")
    return value
