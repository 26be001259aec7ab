"""The retained status of a device: whether it is there, how it is, and how much waits. No network here."""

import math
import time
from collections.abc import Callable, Mapping

from sync import wire
from sync.errors import describe
from sync.store import Store
from sync.wire import Message, Status

CHECK_EVERY = 5.0  # seconds
REPEAT_EVERY = 300.0  # seconds; mends a status that another process on the same store has overwritten

Health = Callable[[], Mapping[str, object]]


class Reporter:
    def __init__(self, store: Store, health: Health, clock: Callable[[], float] = time.monotonic) -> None:
        self._store = store
        self._health = health
        self._clock = clock
        self._published: Message | None = None
        self._checked_at = self._published_at = -math.inf

    def will(self) -> Message:
        """Fixed when the connection is made, so it holds nothing that could be out of date when it is sent."""
        return self._message(Status(online=False))

    def farewell(self) -> Message:
        return self._report(online=False)

    def reconnected(self) -> None:
        self._checked_at = self._published_at = -math.inf

    def due(self) -> list[Message]:
        now = self._clock()
        if now - self._checked_at < CHECK_EVERY:
            return []
        self._checked_at = now
        report = self._report(online=True)
        if report == self._published and now - self._published_at < REPEAT_EVERY:
            return []
        self._published, self._published_at = report, now
        return [report]

    def _report(self, *, online: bool) -> Message:
        try:
            waiting, parked = self._store.outbox.counts()
            health = {name: problem for name, problem in self._health().items() if problem}
            return self._message(Status(online=online, backlog=waiting, parked=parked, health=health))
        except Exception as error:  # a status that cannot be made must not hold up the records
            return self._message(Status(online=online, health={"status": describe(error)}))

    def _message(self, status: Status) -> Message:
        return Message(wire.status_topic(self._store.device_id), status.encode(), retain=True)
