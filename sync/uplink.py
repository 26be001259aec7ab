"""Sending a store's outbox: in the background for a service, or once until it is empty."""

import time
from dataclasses import dataclass
from typing import Self

from sync import wire
from sync.broker import Broker
from sync.bundle import bundle
from sync.connection import Ack
from sync.errors import Trouble
from sync.homeassistant import discovery
from sync.link import TICK, Link
from sync.sender import Sender
from sync.status import Health, Reporter
from sync.store import Store
from sync.wire import Message


class Uplink:
    """Within its `with` block, sends whatever any thread or process puts in the store, whenever it can.

    `health` maps each part of the device to its problem, for the retained status. It is called on the link's thread.
    """

    def __init__(self, store: Store, broker: Broker, health: Health = dict) -> None:
        self._broker = broker
        self._sender = Sender(store, trust_ack=broker.trust_ack)
        self._reporter = Reporter(store, health)
        self._greeting = discovery(store.device_id) if broker.home_assistant else []
        self._greeted = 0
        self._denial = Trouble()
        filters = [wire.receipts_topic(store.device_id)]
        self._link = Link(broker, filters, self._exchange, will=self._reporter.will(), on_acks=self._acknowledge)

    @property
    def connected(self) -> bool:
        return self._link.ready.is_set()

    @property
    def delivered(self) -> int:
        """How many records have been confirmed to this uplink."""
        return self._sender.delivered

    def why_waiting(self) -> str:
        """Why there are records in the outbox, if there are."""
        if problem := self._link.problem:
            return problem
        if not self.connected:
            return f"broker {self._broker} has not answered"
        if refusal := self._sender.refusal.current:
            return refusal
        if not self._broker.trust_ack and (self._sender.unanswered or not self.delivered):
            return f"no collector answered on broker {self._broker}"
        return f"still sending to broker {self._broker}"

    def __enter__(self) -> Self:
        self._link.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._link.stop([self._reporter.farewell()])

    def _exchange(self, received: list[Message]) -> list[Message]:
        if self._greeted != self._link.connections:
            self._greeted = self._link.connections
            self._sender.reconnected()
            self._reporter.reconnected()
            self._link.publish(self._greeting)
        # Queued apart from the records, so that the status goes out even when the store fails.
        self._link.publish(self._reporter.due())
        records = self._sender.exchange(received)
        # Without a collector, whoever listens expects plain JSON.
        return records if self._broker.trust_ack else bundle(records)

    def _acknowledge(self, acks: list[Ack]) -> None:
        self._sender.acknowledge(acks)
        if denied := next((ack for ack in acks if ack.refusal and ack.message.retain), None):
            self._denial.report(f"the broker refuses messages on {denied.message.topic}: {denied.refusal}")


@dataclass(frozen=True)
class DrainResult:
    delivered: int  # confirmed during this call
    waiting: int
    parked: int  # in the store, from earlier calls too
    problem: str | None  # why records are waiting; None if none are


def drain(store: Store, broker: Broker, timeout: float) -> DrainResult:
    """Send until every record is confirmed or `timeout` seconds are over. An empty outbox needs no broker."""
    if not store.backlog():
        return DrainResult(delivered=0, waiting=0, parked=len(store.parked()), problem=None)

    deadline = time.monotonic() + timeout
    with Uplink(store, broker) as uplink:
        while store.outbox.head(1) and time.monotonic() < deadline:
            time.sleep(TICK)
        problem = uplink.why_waiting()
    waiting = store.backlog()
    return DrainResult(uplink.delivered, waiting, len(store.parked()), problem if waiting else None)
