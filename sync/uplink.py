"""Sending a store's outbox: in the background for a service, or once until it is empty."""

import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from sync import wire
from sync.broker import Broker
from sync.bundle import bundle
from sync.connection import Ack
from sync.downlink import Downlink
from sync.errors import Trouble
from sync.homeassistant import discovery
from sync.link import TICK, Link
from sync.pace import Pace
from sync.records import Kind
from sync.sender import Sender
from sync.status import Health, Reporter
from sync.store import Store
from sync.wire import Message

OFFICE_TIMEOUT = 5.0  # seconds that `drain` waits for a word from the office, once all is sent
_FIRST_WORD = 5.0  # seconds that long records wait to learn whether the collector takes pieces


class Uplink:
    """Within its `with` block, sends whatever any thread or process puts in the store, whenever it can.

    `health` maps each part of the device to its problem, for the retained status. It is called on the link's thread.
    The office's changes to records of `kinds` are merged into the store.
    """

    def __init__(self, store: Store, broker: Broker, health: Health = dict, *, kinds: Iterable[Kind[Any]] = ()) -> None:
        self.downlink = Downlink(store, () if broker.trust_ack else kinds)
        self._changes_topic = wire.changes_topic(store.device_id)
        self._broker, self._device = broker, store.device_id
        self._sender = Sender(store, trust_ack=broker.trust_ack)
        self._reporter = Reporter(store, health)
        self._greeting = discovery(store.device_id) if broker.home_assistant else []
        self._greeted = 0
        self._denial = Trouble()
        filters = [wire.receipts_topic(store.device_id), self._changes_topic]
        self._pace, self._connected_at = Pace(), 0.0
        self._link = Link(
            broker,
            filters,
            self._exchange,
            will=self._reporter.will(),
            on_acks=self._acknowledge,
            is_stuck=lambda: self._pace.is_stalled and self._sender.is_holding_up_safety(),
        )

    @property
    def connected(self) -> bool:
        return self._link.ready.is_set()

    @property
    def problem(self) -> str | None:
        return self._link.problem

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
            user = self._broker.username
            is_other = user not in (None, self._device) and "not authorized" in refusal.lower()
            return refusal + (f"; the device is {self._device} and logs in as {user}: see `pvscout rename`" * is_other)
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
            self._start_afresh()
        # Queued apart from the records, so that the status goes out even when the store fails.
        self._link.publish(self._reporter.due())
        changes = [each for each in received if each.topic == self._changes_topic]
        self._link.publish(self.downlink.exchange(changes, self._pace.room))
        if self._sender.takes_pieces is None:
            waited = time.monotonic() - self._connected_at > _FIRST_WORD
            self._sender.takes_pieces = bool(self.downlink.takes_pieces) if waited else self.downlink.takes_pieces
        receipts = [each for each in received if each.topic != self._changes_topic]
        largest = min(self._link.largest_payload, wire.USUAL_PAYLOAD)
        records = self._sender.exchange(receipts, self._pace.room, largest)
        self._pace.sent(sum(len(each.payload) for each in records))
        # Without a collector, whoever listens expects plain JSON.
        return records if self._broker.trust_ack else bundle(records, largest)

    def _start_afresh(self) -> None:
        self._greeted, self._pace, self._connected_at = self._link.connections, Pace(), time.monotonic()
        self._sender.reconnected()
        self._reporter.reconnected()
        self.downlink.restart()
        self.downlink.takes_pieces = self._sender.takes_pieces = False if self.downlink.up_to_date else None
        self._link.publish(self._greeting)

    def _acknowledge(self, acks: list[Ack]) -> None:
        self._pace.acknowledged()
        self._sender.acknowledge(acks)
        if denied := next((ack for ack in acks if ack.refusal and ack.message.retain), None):
            self._denial.report(f"the broker refuses messages on {denied.message.topic}: {denied.refusal}")


@dataclass(frozen=True)
class DrainResult:
    """How far a sync has come, in numbers of records."""

    delivered: int  # confirmed during this call
    waiting: int
    parked: int  # in the store, from earlier calls too
    problem: str | None  # why records are waiting; None if none are
    changed: int = 0  # records that the office's changes altered
    up_to_date: bool = True  # False if the office may have more


def drain(store: Store, broker: Broker, timeout: float, kinds: Iterable[Kind[Any]] = ()) -> DrainResult:
    """Send until every record is confirmed or `timeout` seconds are over, and fetch the office's changes to `kinds`.

    With an empty outbox, a broker or a collector that is away is no problem, and is not waited for.
    """
    uplink = Uplink(store, broker, kinds=kinds)
    office = uplink.downlink
    if not store.backlog() and office.up_to_date:
        return DrainResult(delivered=0, waiting=0, parked=len(store.parked()), problem=None)

    busy_at, changed = time.monotonic(), 0
    deadline = busy_at + timeout
    with uplink:
        while (now := time.monotonic()) < deadline:
            # Read before the outbox, which a change fills before the office is found to have no more.
            finished = office.up_to_date or uplink.problem or now - busy_at > OFFICE_TIMEOUT
            if store.outbox.head(1) or office.changed > changed:
                busy_at, changed = now, office.changed
            elif finished:
                break
            time.sleep(TICK)
        problem = uplink.why_waiting()
    waiting = store.backlog()
    problem_left = problem if waiting else None
    return DrainResult(uplink.delivered, waiting, len(store.parked()), problem_left, office.changed, office.up_to_date)
