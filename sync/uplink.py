"""Sending a store's outbox: in the background for a service, or once until it is empty."""

import time
from dataclasses import dataclass
from typing import Self

from sync import wire
from sync.broker import Broker
from sync.link import TICK, Link
from sync.sender import Sender
from sync.store import Store


class Uplink:
    """Within its `with` block, sends whatever any thread or process puts in the store, whenever it can."""

    def __init__(self, store: Store, broker: Broker) -> None:
        self._broker = broker
        self._sender = Sender(store)
        self._link = Link(broker, wire.receipts_topic(store.device_id), self._sender.exchange)

    @property
    def connected(self) -> bool:
        return self._link.ready.is_set()

    @property
    def delivered(self) -> int:
        """How many records a collector has confirmed to this uplink."""
        return self._sender.delivered

    def why_waiting(self) -> str:
        """Why there are records in the outbox, if there are."""
        if problem := self._link.problem:
            return problem
        if not self.connected:
            return f"broker {self._broker} has not answered"
        if self._sender.unanswered or not self.delivered:
            return f"no collector answered on broker {self._broker}"
        return f"still sending to broker {self._broker}"

    def __enter__(self) -> Self:
        self._link.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._link.stop()


@dataclass(frozen=True)
class DrainResult:
    delivered: int  # confirmed during this call
    waiting: int
    parked: int  # in the store, from earlier calls too
    problem: str | None  # why records are waiting; None if none are


def drain(store: Store, broker: Broker, timeout: float) -> DrainResult:
    """Send until every record has its receipt or `timeout` seconds are over. An empty outbox needs no broker."""
    if not store.backlog():
        return DrainResult(delivered=0, waiting=0, parked=len(store.parked()), problem=None)

    deadline = time.monotonic() + timeout
    with Uplink(store, broker) as uplink:
        while store.backlog() and time.monotonic() < deadline:
            time.sleep(TICK)
        problem = uplink.why_waiting()
    waiting = store.backlog()
    return DrainResult(uplink.delivered, waiting, len(store.parked()), problem if waiting else None)
