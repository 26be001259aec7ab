"""The office's half of the protocol: store what devices send, and only then confirm it."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, Self, TypeVar

from sync import pieces, wire
from sync.archive import Archive, Sql
from sync.broker import Broker
from sync.dispatch import Dispatcher
from sync.errors import Trouble, describe
from sync.files import FILE_PARTS
from sync.filing import filing_name
from sync.inbox import BehindError, Inbox, RejectedError
from sync.link import Link
from sync.records import Kind, Stored
from sync.replies import Replies
from sync.wire import Behind, Envelope, Message, Piece, Request

_QUIET = 0.5  # seconds with no record, after which the database is tidied
_FRAMING = 1024  # bytes of a message that a record cannot fill

_FromDevice = TypeVar("_FromDevice", Envelope, Piece, Request)
Review = Callable[[set[str]], bool]
OnRecord = Callable[[str, Stored[Any]], None]


class Collector:
    """Within its `with` block, receives from every device in the background.

    `on_record(kind name, stored)` is called on the collector's thread for each new revision, after its commit.
    Collectors of one `group` share the messages between them, and so must share one store.
    `review(kind names)` is called several times a second with the kinds that were just stored, before any answer
    goes out. It may change records in the store, and says whether it did.
    """

    def __init__(
        self,
        store: Archive,
        broker: Broker,
        kinds: Iterable[Kind[Any]],
        on_record: OnRecord | None = None,
        *,
        group: str | None = None,
        review: Review | None = None,
    ) -> None:
        self.received = 0  # new revisions stored; a duplicate is confirmed again but not counted
        self.refused = 0  # unreadable messages and rejected records
        self._store = store
        self._kinds = {kind.name: kind for kind in kinds}
        self._dispatcher = Dispatcher(store.database, self._largest_record)
        self._review = review
        self._tidy_at: float | None = None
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
        arrived: list[Envelope | Piece | None] = []
        requests = []
        for message in received:
            if message.topic.endswith("/requests"):
                requests.append(self._read(message, Request, wire.requests_topic))
            elif message.payload.startswith(pieces.PREFIX):
                arrived.append(self._read(message, Piece, wire.records_topic))
            else:
                arrived.append(self._read(message, Envelope, wire.records_topic))
        answers, new_kinds = self._keep(sent := [each for each in arrived if each])
        self._let_review(new_kinds)
        self._tidy(busy=bool(received))
        changes = self._dispatcher.answer(filter(None, requests), {(each.device, each.kind) for each in sent})
        # Changes go first, because a device that has all its receipts may hang up.
        return [*self._dispatcher.offer(), *changes, *answers]

    def __enter__(self) -> Self:
        self._store.create_views(self._kinds.values())
        self._link.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._link.stop()

    def _keep(self, sent: list[Envelope | Piece]) -> tuple[list[Message], set[str]]:
        """Returns the answers, and the kinds of which something new was stored."""
        if not sent:
            return [], set()

        replies: dict[tuple[str, str | None], Replies] = defaultdict(Replies)
        names: dict[str, tuple[str | None, str]] = {}  # By device: the last card that spoke, and its filing name.
        news = []
        devices = {name for each in sent for name in (each.device, *(each.card.formerly if each.card else ()))}
        with self._store.database.transaction(devices) as sql:
            inbox = Inbox(sql, {FILE_PARTS.name: FILE_PARTS} | self._kinds, self._largest_record())
            for each in sent:
                card = each.card.id if each.card else None
                if each.device not in names or names[each.device][0] != card:
                    names[each.device] = card, filing_name(sql, each.device, each.card)
                name, reply = names[each.device][1], replies[each.device, card]
                envelope = self._join(sql, name, each, reply) if isinstance(each, Piece) else each
                if envelope and (stored := self._accept(inbox, name, envelope, reply)):
                    news.append((envelope.kind, stored))

        if inbox.made_changes:
            self._dispatcher.hurry()
        for kind_name, stored in news:
            self._announce(kind_name, stored)
        largest = min(self._link.largest_payload, wire.USUAL_PAYLOAD)
        answers = [message for to, reply in replies.items() for message in reply.messages(*to, largest)]
        return answers, {kind_name for kind_name, _ in news}

    def _join(self, sql: Sql, name: str, piece: Piece, reply: Replies) -> Envelope | None:
        text = pieces.add_piece(sql, name, piece)
        if len(text) >= piece.total:
            return self._read(Message(wire.records_topic(piece.device), text.encode()), Envelope, wire.records_topic)
        reply.pieces[piece.piece] = len(text)
        return None

    def _accept(self, inbox: Inbox, name: str, envelope: Envelope, reply: Replies) -> Stored[Any] | None:
        try:
            stored = inbox.accept(envelope, name)
        except RejectedError as error:
            self._refuse(f"a {envelope.kind} from {envelope.device}", error)
            reply.receipts.append(envelope.receipt(str(error)))
        except BehindError as error:
            reply.behind.append(Behind.model_validate({**vars(envelope), "held": error.held}))
        else:
            reply.receipts.append(envelope.receipt())
            return stored
        return None

    def _largest_record(self) -> int:
        return min(self._link.largest_payload, wire.MAX_PAYLOAD) - _FRAMING

    def _let_review(self, new_kinds: set[str]) -> None:
        try:
            if self._review and self._review(new_kinds):
                self._dispatcher.hurry()
        except Exception as error:  # the records are safe, and their receipts must still go out
            self._callback_failure.report(f"records were stored, but not reviewed: {describe(error)}")

    def _tidy(self, *, busy: bool) -> None:
        if busy:
            self._tidy_at = time.monotonic() + _QUIET
        elif self._tidy_at and time.monotonic() > self._tidy_at:
            self._tidy_at = None
            self._store.database.tidy()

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
