"""The device's half of the downlink: ask for the office's changes, merge them, and confirm them. No network here."""

import math
import secrets
import time
from collections.abc import Callable, Iterable
from typing import Any

from sync import bodies, wire
from sync.errors import StoreError, Trouble, describe, log
from sync.records import Kind
from sync.store import Store, Transaction
from sync.wire import Change, ChangeReceipt, Changes, Message, Request

# In seconds.
FIRST_RETRY = 1.0
ASK_EVERY = 60.0


class Downlink:
    """With no `kinds` it asks for nothing, and only renumbers the revisions that the collector finds used up."""

    def __init__(self, store: Store, kinds: Iterable[Kind[Any]], clock: Callable[[], float] = time.monotonic) -> None:
        self.changed = 0  # records that the office's changes altered
        self._store = store
        self._kinds = {kind.name: kind for kind in kinds}
        self._clock = clock
        self._garbled = Trouble()
        self.restart()

    def restart(self) -> None:
        """Ask at once, as after an outage."""
        self.up_to_date = not self._kinds  # whether a collector has since said that nothing more waits
        self._token = secrets.token_hex(8)
        self._ask_at, self._retry = -math.inf, FIRST_RETRY

    def exchange(self, received: list[Message]) -> list[Message]:
        """Commit the changes that came, and return a request if one is due. It carries their receipts."""
        now = self._clock()
        receipts: dict[str, ChangeReceipt] = {}
        for answer in filter(None, map(self._read, received)):
            receipts |= {receipt.change: receipt for receipt in self._apply(answer)}
            if answer.token == self._token and not answer.changes:
                self.up_to_date, self._ask_at = True, now + ASK_EVERY
        if receipts:
            self.restart()
        if not self._kinds or now < self._ask_at:
            return []
        self._ask_at, self._retry = now + self._retry, min(2 * self._retry, ASK_EVERY)
        device = self._store.device_id
        # Receipts that do not fit, or are lost, cost only a second sending of their changes.
        request = Request(device=device, token=self._token, receipts=list(receipts.values())[: wire.MAX_RECEIPTS])
        return [Message(wire.requests_topic(device), request.encode())]

    def _read(self, message: Message) -> Changes | None:
        try:
            return Changes.decode(message.payload)
        except ValueError as error:
            self._garbled.report(f"ignored a message on {message.topic}: {describe(error)}")
            return None

    def _apply(self, answer: Changes) -> list[ChangeReceipt]:
        changes = answer.changes if self._kinds else []
        if not changes and not answer.behind:
            return []
        receipts, changed = [], 0
        with self._store.transaction() as transaction:
            for behind in answer.behind:
                transaction.renumber(behind)
            for change in changes:
                rejection = None
                try:
                    changed += self._merge(transaction, change)
                except (ValueError, StoreError) as error:
                    rejection = describe(error)[: wire.MAX_REJECTION]
                    log.warning("rejected the office's change to %s %r: %r", change.kind, change.id, rejection)
                receipts.append(
                    ChangeReceipt(kind=change.kind, id=change.id, change=change.change, rejection=rejection)
                )
        self.changed += changed
        return receipts

    def _merge(self, transaction: Transaction, change: Change) -> bool:
        kind = self._kinds.get(change.kind)
        if kind is None:
            raise ValueError(f"the device knows no kind {change.kind!r}")
        bodies.check(change.record)
        office, own = bodies.load(kind, change.id, change.record), transaction.get(kind, change.id)
        return transaction.put(kind, office if own is None else kind.merge(office, own))
