"""The office's half of the protocol: store what devices send, and only then confirm it."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, Self, TypeVar

from sync import wire
from sync.archive import Archive
from sync.broker import Broker
from sync.dispatch import Dispatcher
from sync.errors import Trouble, describe
from sync.inbox import BehindError, Inbox, RejectedError
from sync.link import Link
from sync.records import Kind, Stored
from sync.wire import Behind, Changes, Envelope, Message, Receipt, Receipts, Request

_FromDevice = TypeVar("_FromDevice", Envelope, Request)
OnRecord = Callable[[str, Stored[Any]], None]


class Collector:
    """Within its `with` block, receives from every device in the background.

    `on_record(kind name, stored)` is called on the collector's thread for each new revision, after its commit.
    Collectors of one `group` share the messages between them, and so must share one store.
    """

    def __init__(
        self,
        store: Archive,
        broker: Broker,
        kinds: Iterable[Kind[Any]],
        on_record: OnRecord | None = None,
        *,
        group: str | None = None,
    ) -> None:
        self.received = 0  # new revisions stored; a duplicate is confirmed again but not counted
        self.refused = 0  # unreadable messages and rejected records
        self._store = store
        self._kinds = {kind.name: kind for kind in kinds}
        self._dispatcher = Dispatcher(store.database)
        self._on_record = on_record
        self._refusal = Trouble()
        self._callback_failure = Trouble()
        topics = (wire.records_topic(wire.ANY_DEVICE), wire.requests_topic(wire.ANY_DEVICE))
        self._link = Link(broker, [f"$share/{group}/{topic}" if group else topic for topic in topics], self.exchange)

    def wait_ready(self, timeout: float) -> bool:
        """Wait until the broker has confirmed the subscription."""
        return self._link.ready.wait(timeout)

    def exchange(self, received: list[Message]) -> list[Message]:
        """Store a batch of messages in one commit, and return the receipts and the office's changes to publish."""
        envelopes, requests = [], []
        for message in received:
            if message.topic.endswith("/requests"):
                requests.append(self._read(message, Request, wire.requests_topic))
            else:
                envelopes.append(self._read(message, Envelope, wire.records_topic))
        answers = self._keep(list(filter(None, envelopes)))
        # Changes go first, because a device that has all its receipts may hang up.
        return [*self._dispatcher.offer(), *self._dispatcher.answer(filter(None, requests)), *answers]

    def __enter__(self) -> Self:
        self._store.create_views(self._kinds.values())
        self._link.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._link.stop()

    def _keep(self, envelopes: list[Envelope]) -> list[Message]:
        if not envelopes:
            return []

        receipts: dict[str, list[Receipt]] = defaultdict(list)
        behind: dict[str, list[Behind]] = defaultdict(list)
        news = []
        with self._store.database.transaction(envelope.device for envelope in envelopes) as sql:
            inbox = Inbox(sql, self._kinds)
            for envelope in envelopes:
                try:
                    if stored := inbox.accept(envelope):
                        news.append((envelope.kind, stored))
                    receipts[envelope.device].append(envelope.receipt())
                except RejectedError as error:
                    self._refuse(f"a {envelope.kind} from {envelope.device}", error)
                    receipts[envelope.device].append(envelope.receipt(str(error)))
                except BehindError as error:
                    behind[envelope.device].append(Behind.model_validate({**vars(envelope), "held": error.held}))

        if inbox.made_changes:
            self._dispatcher.hurry()
        for kind_name, stored in news:
            self._announce(kind_name, stored)
        return [
            *(Message(wire.receipts_topic(to), Receipts(receipts=each).encode()) for to, each in receipts.items()),
            *(Message(wire.changes_topic(to), Changes(behind=each).encode()) for to, each in behind.items()),
        ]

    def _read(self, message: Message, form: type[_FromDevice], topic: Callable[[str], str]) -> _FromDevice | None:
        try:
            payload = form.decode(message.payload)
            # The topic is what a broker's access list can vouch for.
            if message.topic != topic(payload.device):
                raise ValueError(f"it claims to be from {payload.device}")
        except ValueError as error:
            self._refuse(f"a message on {message.topic[: wire.MAX_REJECTION]!r}", error)
            return None
        return payload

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
