"""Position and time from gpsd."""

import contextlib
import json
import select
import socket
import time
from datetime import datetime

from acquisition.errors import DeviceError
from acquisition.pose.update import BACKLOG_SECONDS, POLL_SECONDS, PoseUpdate, fix

_WATCH = b'?WATCH={"enable":true,"json":true};\n'
_LONGEST_LINE = 2**16
_FIXED = (2, 3)
_GUESSED = (5, 7, 8)  # Dead reckoning alone, a surveyed place for timing, and a simulator.


class Gpsd:
    """Position and time from gpsd. `timeout` is the seconds that a read waits for a fix."""

    def __init__(self, host: str = "127.0.0.1", port: int = 2947, *, timeout: float = 5.0) -> None:
        self._host, self._port, self._timeout = host, port, timeout
        self._socket: socket.socket | None = None
        self._rest, self._looked = b"", 0.0

    def read(self) -> PoseUpdate:
        """The next fix. Raises DeviceError, which says what to check."""
        try:
            if update := self._wait_for_fix():
                return update
            reason = (
                "no fix; check that DEVICES in /etc/default/gpsd names the receiver, and that its antenna sees the sky"
            )
        except (OSError, ValueError) as error:
            reason = f"{getattr(error, 'strerror', None) or error}; check that gpsd is running"
        self.close()
        raise DeviceError(f"gpsd at {self._host}:{self._port}: {reason}")

    def close(self) -> None:
        """Close the connection. The next read opens it again."""
        connection, self._socket = self._socket, None
        if connection:
            connection.close()

    def _wait_for_fix(self) -> PoseUpdate:
        connection = self._socket or self._connect()
        update, deadline = PoseUpdate(), time.monotonic() + self._timeout
        while not update and time.monotonic() < deadline:
            ready, _, _ = select.select([connection], [], [], POLL_SECONDS)
            before, self._looked = self._looked, time.monotonic()
            if not ready:
                continue
            if self._looked - before > BACKLOG_SECONDS:
                # More may be queued at gpsd's end too, and only a new connection is sure to be rid of it.
                self.close()
                connection = self._connect()
                continue
            for line in self._lines(connection):
                update = update.followed_by(_parse(line))
        return update

    def _connect(self) -> socket.socket:
        connection = self._socket = socket.create_connection((self._host, self._port), self._timeout)
        connection.sendall(_WATCH)
        self._rest, self._looked = b"", time.monotonic()
        return connection

    def _lines(self, connection: socket.socket) -> list[bytes]:
        if not (received := connection.recv(_LONGEST_LINE)):
            raise ConnectionError("the connection was closed")
        *lines, rest = (self._rest + received).split(b"\n")
        self._rest = rest[-_LONGEST_LINE:]
        return lines


def _parse(line: bytes) -> PoseUpdate:
    try:
        report = json.loads(line)
        # Without a fix the time is not to be trusted either.
        if report["class"] != "TPV" or report["mode"] not in _FIXED or report.get("status") in _GUESSED:
            return PoseUpdate()
        position = fix(report["lat"], report["lon"])
    except (ValueError, KeyError, TypeError, RecursionError):
        return PoseUpdate()
    with contextlib.suppress(ValueError, KeyError, TypeError):
        if position and (moment := datetime.fromisoformat(report["time"])).tzinfo:
            return PoseUpdate(position=position, unix_time=moment.timestamp())
    return PoseUpdate(position=position)
