"""Our side of a live link to an autopilot."""

import contextlib
import math
import select
import threading
import time
from typing import Any

from acquisition.pose.links import LiveLink
from acquisition.pose.update import BACKLOG_SECONDS, POLL_SECONDS
from acquisition.pose.wire import ATTITUDE, GIMBAL_ATTITUDE, GLOBAL_POSITION, SYSTEM_TIME, Wire

_HERTZ = {ATTITUDE: 20, GIMBAL_ATTITUDE: 10, GLOBAL_POSITION: 5, SYSTEM_TIME: 1}
_HEARTBEAT_SECONDS = 1.0
_REQUEST_SECONDS = 10.0  # Asked again and again, since a request can be lost and a reboot forgets it.


class Conversation:
    """One thread listens; any may call `tell` and `close`."""

    def __init__(self, link: LiveLink, wire: Wire) -> None:
        self._link, self._wire = link, wire
        self._lock = threading.Lock()
        self._looked = time.monotonic()
        self._greeted = self._asked = -math.inf

    def listen(self, autopilot: tuple[int, int] | None) -> tuple[float, list[Any]]:
        """The monotonic time and the messages that have just arrived, after a short wait at most."""
        with self._lock:
            self._speak(autopilot, time.monotonic())
        select.select([self._link], [], [], POLL_SECONDS)
        with self._lock:
            received = self._link.receive()
        before, self._looked = self._looked, time.monotonic()
        if self._looked - before > BACKLOG_SECONDS:
            self._wire.forget()
            return self._looked, []
        return self._looked, self._wire.feed(received)

    def tell(self, text: str, urgent: bool) -> None:
        with self._lock, contextlib.suppress(OSError):  # The listening thread reports a broken link.
            self._link.send(self._wire.status_text(text, urgent))

    def close(self) -> None:
        with self._lock, contextlib.suppress(OSError):
            self._link.close()

    def _speak(self, autopilot: tuple[int, int] | None, now: float) -> None:
        if autopilot and now - self._asked >= _REQUEST_SECONDS:
            self._asked, self._greeted = now, -math.inf
            self._wire.join(autopilot[0])
            for message_id, hertz in _HERTZ.items():
                self._link.send(self._wire.rate_request(autopilot, message_id, hertz))
        if now - self._greeted >= _HEARTBEAT_SECONDS:
            self._greeted = now
            self._link.send(self._wire.heartbeat())
