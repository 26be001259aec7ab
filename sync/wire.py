"""Version 1 of the protocol: its topics and payloads."""

from typing import Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field

from sync.records import Name, RecordId

PREFIX = "pvscout/v1"
ANY_DEVICE = "+"
MAX_PAYLOAD = 256 * 1024  # bytes
USUAL_PAYLOAD = 15 * 1024  # bytes; what can be split stays under it, since some brokers take packets of only 16 KiB
MAX_REJECTION = 200  # characters
MAX_RECEIPTS = 100  # in one request


class Message(NamedTuple):
    """An MQTT message."""

    topic: str
    payload: bytes
    retain: bool = False


def records_topic(device: str) -> str:
    """Where a device sends its records."""
    return f"{PREFIX}/{device}/records"


def status_topic(device: str) -> str:
    """Where a device says whether it is online, and how it is."""
    return f"{PREFIX}/{device}/status"


def receipts_topic(device: str) -> str:
    """Where a device hears which records the collector has stored."""
    return f"{PREFIX}/{device}/receipts"


def requests_topic(device: str) -> str:
    """Where a device asks for the office's changes."""
    return f"{PREFIX}/{device}/requests"


def changes_topic(device: str) -> str:
    """Where a device gets the office's changes."""
    return f"{PREFIX}/{device}/changes"


class Payload(BaseModel):
    """The JSON of a message. Unknown fields are ignored, so that version 1 can grow."""

    model_config = ConfigDict(frozen=True)
    _left_out_if_empty: ClassVar[tuple[str, ...]] = ()

    def encode(self) -> bytes:
        """The bytes of the message: JSON in UTF-8."""
        empty = {name for name in self._left_out_if_empty if not getattr(self, name)}
        return self.model_dump_json(exclude=empty).encode()

    @classmethod
    def decode(cls, payload: bytes) -> Self:
        """Raises ValueError for anything else."""
        check_size(payload)
        return cls.model_validate_json(payload)


def check_size(payload: bytes) -> None:
    """Raises ValueError if the bytes are too many for one message."""
    if len(payload) > MAX_PAYLOAD:
        raise ValueError(f"larger than the {MAX_PAYLOAD // 1024} KiB that a message may be")


class Revision(Payload):
    """Names one revision of one record. Revisions can be compared only within an `origin`, the store that made them."""

    kind: Name
    id: RecordId
    origin: Name
    revision: Annotated[int, Field(ge=1, lt=2**53)]

    def receipt(self, rejection: str | None = None) -> "Receipt":
        """The collector's answer to this revision. A `rejection` says why it was not stored."""
        reason = rejection and rejection[:MAX_REJECTION]
        return Receipt(kind=self.kind, id=self.id, origin=self.origin, revision=self.revision, rejection=reason)


class Card(Payload):
    """Tells apart the stores that speak under one device's name. A copy of a store gets an `id` of its own."""

    _left_out_if_empty = ("parent", "restored", "formerly", "origin")

    id: Name
    parent: Name | None = None  # the card that it was copied from
    restored: bool = False  # from a backup, so it takes its parent's place
    formerly: Annotated[list[Name], Field(max_length=16)] = []  # the device's earlier names,
    origin: Name | None = None  # and the proof that their records are this store's

    @property
    def is_copy(self) -> bool:
        return self.parent is not None and not self.restored


class Envelope(Revision):
    """A record on its way to the collector. `again` says that this revision was confirmed before."""

    _left_out_if_empty = ("card", "again")

    device: Name
    record: dict[str, Any]
    card: Card | None = None
    again: bool = False


class Piece(Payload):
    """A stretch of an envelope's text. `piece` is a digest of the whole, and `start` and `total` count characters."""

    piece: Name
    device: Name
    card: Card
    kind: Name
    id: RecordId
    start: Annotated[int, Field(ge=0)]
    total: Annotated[int, Field(le=MAX_PAYLOAD)]
    text: Annotated[str, Field(min_length=1, pattern=r"^[^\x00]*$")]


class Receipt(Revision):
    """The collector's word that it has committed a revision, or else why it will not."""

    rejection: Annotated[str, Field(max_length=MAX_REJECTION)] | None = None


class Answer(Payload):
    """From a collector. One that names the `card` is for no other, and shows that the collector takes pieces."""

    card: Name | None = None


class Receipts(Answer):
    """The answers to one device from one commit. `pieces` has the characters that are held of each unfinished one."""

    _left_out_if_empty = ("card", "pieces")

    receipts: list[Receipt]
    pieces: dict[Name, Annotated[int, Field(ge=0)]] = {}


class Behind(Revision):
    """In place of a receipt: the collector holds other content under this number, and has counted up to `held`."""

    held: Annotated[int, Field(ge=1, lt=2**53)]


class ChangeName(Payload):
    """Names one change that the office made to one of a device's records."""

    kind: Name
    id: RecordId
    change: Name


class Change(ChangeName):
    """The office's whole copy of the record, for the device to merge, and the revision that it is based on."""

    record: dict[str, Any]
    origin: Name | None = None
    revision: Annotated[int, Field(ge=1, lt=2**53)] | None = None


class ChangeReceipt(ChangeName):
    """The device's word that it has committed a change, or else why it will not."""

    rejection: Annotated[str, Field(max_length=MAX_REJECTION)] | None = None


class Request(Payload):
    """A device asks for the changes that wait for it, and confirms those that it got.

    `holdings` has a checksum for each kind of which no record waits, without the `parked` ones.
    `room` is how many bytes the answer should take.
    """

    _left_out_if_empty = ("card", "holdings", "parked", "room")

    device: Name
    token: Name
    receipts: Annotated[list[ChangeReceipt], Field(max_length=MAX_RECEIPTS)] = []
    card: Card | None = None
    holdings: Annotated[dict[Name, int], Field(max_length=100)] = {}
    parked: dict[Name, list[RecordId]] = {}
    room: int | None = None


class Changes(Answer):
    """From the office to a device. With a request's `token` and no changes, it says that nothing waits."""

    _left_out_if_empty = ("card", "resend")

    token: Name | None = None
    changes: list[Change] = []
    behind: list[Behind] = []
    resend: list[Name] = []  # the kinds of which the office does not hold what the device does


class Status(Payload):
    """A device's retained state. What is not known, as in its last will, is None."""

    online: bool
    backlog: int | None = None
    parked: int | None = None
    health: dict[str, Any] | None = None  # the problem of each part that has one
