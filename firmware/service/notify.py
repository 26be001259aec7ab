"""What the service tells systemd: see sd_notify(3)."""

import math
import os
import socket
import time
from collections.abc import Callable
from contextlib import suppress

_PINGS_PER_PERIOD = 4
_MAX_STATUS = 500  # Characters. systemd drops a message of over 4096 bytes.


class Notifier:
    """Never blocks or raises, and does nothing outside systemd."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "") if hasattr(socket, "AF_UNIX") else ""
        self._address = "\0" + address[1:] if address.startswith("@") else address
        self._clock = clock
        period = os.environ.get("WATCHDOG_USEC", "")
        self._ping_interval = int(period) / 1e6 / _PINGS_PER_PERIOD if period.isdecimal() else 0.0
        self._next_ping = -math.inf if self._ping_interval else math.inf

    def ready(self) -> None:
        self._send("READY=1")

    def alive(self) -> None:
        """Feed the watchdog. Call it on every turn of the loop: most calls only read the clock."""
        now = self._clock()
        if now >= self._next_ping and self._send("WATCHDOG=1"):
            self._next_ping = now + self._ping_interval

    def status(self, text: str) -> None:
        """The line that `systemctl status` shows. It is kept to one, since a second would be read as a command."""
        self._send("STATUS=" + " ".join(text.replace("\0", " ").split())[:_MAX_STATUS])

    def stopping(self) -> None:
        self._send("STOPPING=1")

    def extend_start(self, seconds: float) -> None:
        """Ask not to be timed out until this long from now."""
        self._send(f"EXTEND_TIMEOUT_USEC={seconds * 1e6:.0f}")

    def _send(self, message: str) -> bool:
        if self._address:
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
                channel.setblocking(False)
                channel.sendto(message.encode(errors="replace"), self._address)
                return True
        return False
