"""The office's half of the protocol: store what devices send, and only then confirm it."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, Self

from sync import wire
from sync.broker import Broker
from sync.errors import Trouble, describe
from sync.inbox import RejectedError, open_inbox
from sync.link import Link
from sync.records import Kind, Stored
from sync.store import Store
from sync.wire import Envelope, Message, Receipt, Receipts

OnRecord = Callable[[str, Stored[Any]], None]


class Collector:
    """Within its `with` block, receives from every device in the background.

    `on_record(kind name, stored)` is called on the collector's thread for each new revision, after its commit.
    """

    def __init__(
        self, store: Store, broker: Broker, kinds: Iterable[Kind[Any]], on_record: OnRecord | None = None
    ) -> None:
        self.received = 0  # new revisions stored; a duplicate is confirmed again but not counted
        self.refused = 0  # unreadable messages and rejected records
        self._store = store
        self._kinds = tuple(kinds)
        self._on_record = on_record
        self._refusal = Trouble()
        self._callback_failure = Trouble()
        self._link = Link(broker, wire.records_topic(wire.ANY_DEVICE), self.exchange)

    def wait_ready(self, timeout: float) -> bool:
        """Wait until the broker has confirmed the subscription."""
        return self._link.ready.wait(timeout)

    def exchange(self, received: list[Message]) -> list[Message]:
        """Store a batch of messages in one commit, and return the receipts to publish."""
        envelopes = [envelope for message in received if (envelope := self._read(message))]
        if not envelopes:
            return []

        receipts: dict[str, list[Receipt]] = defaultdict(list)
        news = []
        with open_inbox(self._store, self._kinds) as inbox:
            for envelope in envelopes:
                rejection = None
                try:
                    if stored := inbox.accept(envelope):
                        news.append((envelope.kind, stored))
                except RejectedError as error:
                    rejection = str(error)
                    self._refuse(f"a {envelope.kind} from {envelope.device}", error)
                receipts[envelope.device].append(envelope.receipt(rejection))

        for kind_name, stored in news:
            self._announce(kind_name, stored)
        return [
            Message(wire.receipts_topic(device), Receipts(receipts=answers).encode())
            for device, answers in receipts.items()
        ]

    def __enter__(self) -> Self:
        self._link.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._link.stop()

    def _read(self, message: Message) -> Envelope | None:
        try:
            envelope = Envelope.decode(message.payload)
            # The topic is what a broker's access list can vouch for.
            if message.topic != wire.records_topic(envelope.device):
                raise ValueError(f"it claims to be from {envelope.device}")
        except ValueError as error:
            self._refuse(f"a message on {message.topic!r}", error)
            return None
        return envelope

    def _refuse(self, what: str, error: Exception) -> None:
        self.refused += 1
        self._refusal.report(f"refused {what}: {describe(error)[: wire.MAX_REJECTION]}")

    def _announce(self, kind_name: str, stored: Stored[Any]) -> None:
        self.received += 1
        if self._on_record is None:
            return
        try:
            self._on_record(kind_name, stored)
        except Exception as error:  # the record is safe, and its receipt must still go out
            self._callback_failure.report(f"a record was stored, but its handler failed: {describe(error)}")
