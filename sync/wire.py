"""Version 1 of the protocol: its topics and payloads."""

from typing import Annotated, Any, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field

from sync.records import Name, RecordId

PREFIX = "pvscout/v1"
ANY_DEVICE = "+"
MAX_PAYLOAD = 256 * 1024  # bytes
MAX_REJECTION = 200  # characters
MAX_RECEIPTS = 100  # in one request


class Message(NamedTuple):
    topic: str
    payload: bytes
    retain: bool = False


def records_topic(device: str) -> str:
    return f"{PREFIX}/{device}/records"


def status_topic(device: str) -> str:
    return f"{PREFIX}/{device}/status"


def receipts_topic(device: str) -> str:
    return f"{PREFIX}/{device}/receipts"


def requests_topic(device: str) -> str:
    return f"{PREFIX}/{device}/requests"


def changes_topic(device: str) -> str:
    return f"{PREFIX}/{device}/changes"


class Payload(BaseModel):
    """The JSON of a message. Unknown fields are ignored, so that version 1 can grow."""

    model_config = ConfigDict(frozen=True)

    def encode(self) -> bytes:
        return self.model_dump_json().encode()

    @classmethod
    def decode(cls, payload: bytes) -> Self:
        """Raises ValueError for anything else."""
        check_size(payload)
        return cls.model_validate_json(payload)


def check_size(payload: bytes) -> None:
    if len(payload) > MAX_PAYLOAD:
        raise ValueError(f"larger than the {MAX_PAYLOAD // 1024} KiB that a message may be")


class Revision(Payload):
    """Names one revision of one record. Revisions can be compared only within an `origin`, the store that made them."""

    kind: Name
    id: RecordId
    origin: Name
    revision: Annotated[int, Field(ge=1, lt=2**53)]

    def receipt(self, rejection: str | None = None) -> "Receipt":
        reason = rejection and rejection[:MAX_REJECTION]
        return Receipt(kind=self.kind, id=self.id, origin=self.origin, revision=self.revision, rejection=reason)


class Envelope(Revision):
    """A record on its way to the collector."""

    device: Name
    record: dict[str, Any]


class Receipt(Revision):
    """The collector's word that it has committed a revision, or else why it will not."""

    rejection: Annotated[str, Field(max_length=MAX_REJECTION)] | None = None


class Receipts(Payload):
    """The answers to one device from one commit."""

    receipts: list[Receipt]


class Behind(Revision):
    """In place of a receipt: the collector holds other content under this number, and has counted up to `held`."""

    held: Annotated[int, Field(ge=1, lt=2**53)]


class ChangeName(Payload):
    """Names one change that the office made to one of a device's records."""

    kind: Name
    id: RecordId
    change: Name


class Change(ChangeName):
    """The office's whole copy of the record, for the device to merge."""

    record: dict[str, Any]


class ChangeReceipt(ChangeName):
    """The device's word that it has committed a change, or else why it will not."""

    rejection: Annotated[str, Field(max_length=MAX_REJECTION)] | None = None


class Request(Payload):
    """A device asks for the changes that wait for it, and confirms those that it got."""

    device: Name
    token: Name
    receipts: Annotated[list[ChangeReceipt], Field(max_length=MAX_RECEIPTS)] = []


class Changes(Payload):
    """From the office to a device. With a request's `token` and no changes, it says that nothing waits."""

    token: Name | None = None
    changes: list[Change] = []
    behind: list[Behind] = []


class Status(Payload):
    """A device's retained state. What is not known, as in its last will, is None."""

    online: bool
    backlog: int | None = None
    parked: int | None = None
    health: dict[str, Any] | None = None  # the problem of each part that has one
