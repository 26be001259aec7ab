"""The device's half of the downlink: ask for the office's changes, merge them, and confirm them. No network here."""

import math
import secrets
import time
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

from sync import bodies, wire
from sync.errors import StoreError, Trouble, describe, log
from sync.holdings import holdings_of, parked_of
from sync.records import Kind
from sync.store import Store
from sync.transaction import Transaction
from sync.wire import Change, ChangeReceipt, Changes, Message, Request

# In seconds.
FIRST_RETRY = 1.0
ASK_EVERY = 60.0

_MOST_RESENDS = 2  # of a kind, in a row; an office that still differs must not use up a metered link


class Downlink:
    """With no `kinds` it asks for nothing, and only renumbers the revisions that the collector finds used up."""

    def __init__(self, store: Store, kinds: Iterable[Kind[Any]], clock: Callable[[], float] = time.monotonic) -> None:
        self.changed = 0  # records that the office's changes altered
        self._store = store
        self._kinds = {kind.name: kind for kind in kinds}
        self._clock = clock
        self._garbled = Trouble()
        self._card = store.card()
        self._holdings: dict[str, int] = {}  # as in the last request
        self._resends = Counter[str]()
        self.takes_pieces: bool | None = None  # whether the collector that answered last does
        self.restart()

    def restart(self) -> None:
        """Ask at once, as after an outage."""
        # Whether a collector has since said that nothing more waits, and that it holds what the device does.
        self.up_to_date = not self._kinds
        self._token = secrets.token_hex(8)
        self._ask_at, self._retry = -math.inf, FIRST_RETRY
        self._answered = self._asked_of_all = False

    def exchange(self, received: list[Message], room: int | None = None) -> list[Message]:
        """Commit the changes that came, and return a request if one is due. It carries their receipts."""
        now = self._clock()
        receipts: dict[tuple[str, str], ChangeReceipt] = {}
        for answer in filter(None, map(self._read, received)):
            if answer.card in (None, self._card.id):
                receipts |= {(receipt.kind, receipt.id): receipt for receipt in self._apply(answer)}
                if answer.token == self._token:
                    self._hear(answer, now)
        if receipts or (self._answered and not self.up_to_date and not self._store.outbox.head(1)):
            self.restart()
        if not self._kinds or now < self._ask_at:
            return []
        self._ask_at, self._retry = now + self._retry, min(2 * self._retry, ASK_EVERY)
        self._asked_of_all = not (receipts or self._store.outbox.head(1))
        self._holdings = {} if receipts else holdings_of(self._store, self._kinds)
        request = Request(
            device=self._store.device_id,
            token=self._token,
            # Receipts that do not fit, or are lost, cost only a second sending of their changes.
            receipts=list(receipts.values())[: wire.MAX_RECEIPTS],
            card=self._card,
            holdings=self._holdings,
            parked=parked_of(self._store),
            room=room,
        )
        return [Message(wire.requests_topic(request.device), request.encode())]

    def _hear(self, answer: Changes, now: float) -> None:
        self.takes_pieces = answer.card is not None
        wanted = [kind for kind in answer.resend if kind in self._holdings and self._resends[kind] < _MOST_RESENDS]
        # What has changed since the request explains the difference by itself.
        for kind, checksum in holdings_of(self._store, wanted).items() if wanted else ():
            if checksum == self._holdings[kind]:
                log.warning("the office and this store hold different records of kind %s; sending them again", kind)
                self._store.resend([self._kinds[kind]])
                self._resends[kind] += 1
        for kind in self._holdings.keys() - set(answer.resend):
            del self._resends[kind]
        if not answer.changes:
            self._answered, self._ask_at = True, now + ASK_EVERY
            self.up_to_date = self._asked_of_all and not wanted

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
        return transaction.merge(kind, change)
