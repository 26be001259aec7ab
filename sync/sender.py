"""The device's half of the protocol: which records to send now, and what an answer does. No network here."""

import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from pydantic_core import to_json

from sync import wire
from sync.bodies import digest_of
from sync.connection import Ack
from sync.errors import Trouble, describe, log
from sync.files import FILE_PARTS, with_data
from sync.outbox import Pending
from sync.pieces import cut_piece
from sync.store import Store
from sync.wire import Message, Receipt, Receipts, Revision

# How much of the head of the outbox may be on its way.
WINDOW = 500  # records
WINDOW_BYTES = 512 * 1024

RESEND_AFTER = 2.0  # seconds without a receipt


class Flight(NamedTuple):
    sent_at: float
    payload: bytes
    held: int = 0  # characters that the collector has of it


class Sender:
    """With `trust_ack`, the broker's word that it passed a record on stands in for a receipt."""

    def __init__(self, store: Store, clock: Callable[[], float] = time.monotonic, *, trust_ack: bool = False) -> None:
        self.delivered = 0
        self.unanswered = False
        self.refusal = Trouble()  # the broker's, which is about a topic and so parks no record
        self.takes_pieces: bool | None = False  # whether the collector does; while None, long records are held back
        self._store = store
        self._card = store.card()
        self._card_json = self._card.encode()
        self._clock = clock
        self._trust_ack = trust_ack
        self._topic = wire.records_topic(store.device_id)
        self._flights: dict[Pending, Flight] = {}
        self._last_sent: list[Pending] = []
        self._heard_at = -math.inf
        self._probed_at = -math.inf
        self._garbled = Trouble()

    def exchange(
        self, received: list[Message], room: float = math.inf, largest: int = wire.MAX_PAYLOAD
    ) -> list[Message]:
        """Act on the receipts that came, and return what is due: `room` bytes, in messages of up to `largest`."""
        self._hear([each for each in map(self._read, received) if each and each.card in (None, self._card.id)])
        self._fill_window()
        payloads = dict(self._within(room, int(min(room, largest))))
        self._last_sent = list(payloads)
        self._restart_timers()
        return [Message(self._topic, payload) for payload in payloads.values()]

    def is_holding_up_safety(self) -> bool:
        """Whether a record of priority 0 waits behind a batch of lesser ones."""
        head = self._store.outbox.head(1)
        lesser = all(pending.priority > 0 for pending in self._last_sent)
        return bool(head and head[0].priority <= 0 and lesser)

    def acknowledge(self, acks: list[Ack]) -> None:
        """Act on the broker's answers to what `exchange` last returned."""
        if not (acks := [ack for ack in acks if ack.message.topic == self._topic]):
            return
        self._restart_timers()  # the time that a slow link took is not the collector's silence
        if refusal := next((ack.refusal for ack in acks if ack.refusal), None):
            self.refusal.report(f"the broker refuses messages on {self._topic}: {refusal}")
        elif self._trust_ack and any(ack.unheard for ack in acks):
            self.refusal.report(f"nobody subscribes to {self._topic} on the broker")
        else:
            self.refusal.clear()
        if self._trust_ack:
            passed_on = [ack.message for ack in acks if not (ack.refusal or ack.unheard)]
            self._hear([Receipts(receipts=[Revision.decode(message.payload).receipt()]) for message in passed_on])

    def reconnected(self) -> None:
        """What was on its way was lost with the last connection, or its receipt was."""
        if not self.unanswered:
            self._flights = {}

    def _hear(self, answers: list[Receipts]) -> None:
        receipts = [receipt for answer in answers for receipt in answer.receipts]
        progress = {digest: held for answer in answers for digest, held in answer.pieces.items()}
        if receipts or progress:
            self._heard_at, self.unanswered, self.takes_pieces = self._clock(), False, answers[-1].card is not None
        for pending, flight in self._flights.items() if progress else ():
            held = progress.get(digest_of(flight.payload), flight.held)
            if held != flight.held and held < len(flight.payload.decode()):
                self._flights[pending] = Flight(-math.inf, flight.payload, held)
        if receipts:
            self._settle(receipts)

    def _fill_window(self) -> None:
        """Room is counted from the head, so an urgent record never waits for others to be confirmed."""
        flights, room = {}, WINDOW_BYTES
        for pending in self._store.outbox.head(WINDOW):
            if flight := self._flights.get(pending) or self._pack(pending):
                flights[pending] = flight
                room -= len(flight.payload)
                if room <= 0:
                    break
        self._flights = flights

    def _within(self, room: float, longest: int) -> Iterator[tuple[Pending, bytes]]:
        """The first goes out even if it is too long and cannot be cut."""
        left = room
        for pending in self._due():
            _, payload, held = self._flights[pending]
            if self.takes_pieces and (held or len(payload) > longest):
                payload = cut_piece(payload, held, longest, pending, self._store.device_id, self._card)
            elif self.takes_pieces is None and len(payload) > longest:
                continue
            if len(payload) > left and left < room:
                return
            left -= len(payload)
            yield pending, payload

    def _due(self) -> list[Pending]:
        now = self._clock()
        due = {pending: sent_at for pending, (sent_at, *_) in self._flights.items() if now - sent_at >= RESEND_AFTER}
        overdue = [pending for pending, sent_at in due.items() if sent_at > -math.inf]
        if not overdue or now - self._heard_at < RESEND_AFTER:
            return list(due)

        # While nobody answers, spare a metered link: resend one record at a time, each in turn.
        if not (self.unanswered or self.refusal.current):
            log.warning("no collector answers; records wait in the outbox")
        self.unanswered = True
        new = [pending for pending, sent_at in due.items() if sent_at == -math.inf]
        if now - self._probed_at < RESEND_AFTER:
            return new
        self._probed_at = now
        return [*new, min(overdue, key=due.__getitem__)]

    def _restart_timers(self) -> None:
        now = self._clock()
        for pending in self._last_sent:
            if flight := self._flights.get(pending):
                self._flights[pending] = flight._replace(sent_at=now)

    def _pack(self, pending: Pending) -> Flight | None:
        """A `wire.Envelope`. The record is JSON already, and is set in without being parsed again."""
        if (body := self._store.outbox.body(pending)) is None:
            return None
        names = {"kind": pending.kind, "id": pending.id, "origin": pending.origin, "revision": pending.revision}
        head = to_json({**names, "device": self._store.device_id} | ({"again": True} if pending.again else {}))
        try:
            if pending.kind == FILE_PARTS.name:
                body = with_data(self._store.directory, body)
            payload = b'%b,"card":%b,"record":%b}' % (head[:-1], self._card_json, body.encode())
            wire.check_size(payload)  # The collector would drop it unread, and so could never answer.
        except (ValueError, OSError) as error:
            self._settle([Revision.model_validate(names).receipt(rejection=describe(error))])
            return None
        return Flight(-math.inf, payload)

    def _read(self, message: Message) -> Receipts | None:
        try:
            return Receipts.decode(message.payload)
        except ValueError as error:
            self._garbled.report(f"ignored a message on {message.topic}: {describe(error)}")
            return None

    def _settle(self, receipts: list[Receipt]) -> None:
        for receipt in self._store.outbox.settle(self._store.device_id, receipts):
            if receipt.rejection is None:
                self.delivered += 1
            else:
                log.warning("parked %s %r: %r", receipt.kind, receipt.id, receipt.rejection)
