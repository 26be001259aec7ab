"""The device's half of the protocol: which records to send now, and what a receipt does. No network here."""

import json
import math
import time
from collections.abc import Callable

from sync import wire
from sync.errors import Trouble, describe, log
from sync.outbox import Pending
from sync.store import Store
from sync.wire import Envelope, Message, Receipt, Receipts

WINDOW = 100  # records at the head of the outbox that may be on their way
RESEND_AFTER = 2.0  # seconds without a receipt


class Sender:
    def __init__(self, store: Store, clock: Callable[[], float] = time.monotonic) -> None:
        self.delivered = 0
        self.unanswered = False
        self._store = store
        self._clock = clock
        self._sent_at: dict[Pending, float] = {}
        self._heard_at = -math.inf
        self._probed_at = -math.inf
        self._garbled = Trouble()

    def exchange(self, received: list[Message]) -> list[Message]:
        """Act on the receipts that came, and return the records that are due."""
        now = self._clock()
        if receipts := [receipt for message in received for receipt in self._read(message)]:
            self._heard_at = now
            self.unanswered = False
            self._settle(receipts)

        due = self._due(now)
        self._sent_at.update(dict.fromkeys(due, now))
        return [message for pending in due if (message := self._pack(pending))]

    def _due(self, now: float) -> list[Pending]:
        head = self._store.outbox.head(WINDOW)
        self._sent_at = {pending: self._sent_at[pending] for pending in head if pending in self._sent_at}
        overdue = [pending for pending, sent_at in self._sent_at.items() if now - sent_at >= RESEND_AFTER]
        if overdue and now - self._heard_at >= RESEND_AFTER:
            overdue = self._probe(overdue, now)
        return [pending for pending in head if pending not in self._sent_at or pending in overdue]

    def _probe(self, overdue: list[Pending], now: float) -> list[Pending]:
        """While no collector answers, spare a metered link: resend one record at a time, each in turn."""
        if not self.unanswered:
            log.warning("no collector answers; records wait in the outbox")
            self.unanswered = True
        if now - self._probed_at < RESEND_AFTER:
            return []
        self._probed_at = now
        return [min(overdue, key=self._sent_at.__getitem__)]

    def _pack(self, pending: Pending) -> Message | None:
        device = self._store.device_id
        envelope = Envelope(
            kind=pending.kind,
            id=pending.id,
            origin=pending.origin,
            revision=pending.revision,
            device=device,
            record=json.loads(pending.body),
        )
        payload = envelope.encode()
        try:
            wire.check_size(payload)
        except ValueError as error:
            # The collector would drop it unread, and so could never answer.
            self._settle([envelope.receipt(rejection=str(error))])
            return None
        return Message(wire.records_topic(device), payload)

    def _read(self, message: Message) -> list[Receipt]:
        try:
            return Receipts.decode(message.payload).receipts
        except ValueError as error:
            self._garbled.report(f"ignored a message on {message.topic}: {describe(error)}")
            return []

    def _settle(self, receipts: list[Receipt]) -> None:
        for receipt in self._store.outbox.settle(self._store.device_id, receipts):
            if receipt.rejection is None:
                self.delivered += 1
            else:
                log.warning("parked %s %r: %r", receipt.kind, receipt.id, receipt.rejection)
