"""Writing what devices send into a collector's store."""

import json
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

from pydantic_core import to_json

from sync import bodies
from sync.archive import Sql, new_change
from sync.errors import SyncError, describe
from sync.files import FILE_PARTS
from sync.records import Kind, Record, Stored
from sync.wire import Envelope

REMEMBERED = 16  # envelopes of one record that are known again when they come twice
_NAMED = "device = ? AND kind = ? AND id = ?"


class RejectedError(SyncError):
    """A record that sending again would not mend."""


class BehindError(SyncError):
    """New content under a number that is used up: the message is very late, or its store came from a backup."""

    def __init__(self, held: int) -> None:
        self.held = held


class _Held(NamedTuple):
    origin: str
    revision: int
    body: str
    digests: list[str]


class Inbox:
    """One transaction's worth of incoming records. A change for a device can hold a record of `largest` bytes."""

    def __init__(self, sql: Sql, kinds: Mapping[str, Kind[Any]], largest: int) -> None:
        self.made_changes = False  # whether a merge left something to tell a device
        self._sql = sql
        self._kinds = kinds
        self._largest = largest

    def accept(self, envelope: Envelope, device: str) -> Stored[Any] | None:
        """Keep a record under the name `device`, and return it as merged. None if it is no news."""
        # A kind from a newer release is kept as it is, for the day when the collector is upgraded.
        kind = self._kinds.get(envelope.kind) or Kind(envelope.kind, Record, priority=lambda _: 0)
        incoming = _unpack(kind, envelope)
        key, card = (device, envelope.kind, envelope.id), envelope.card and envelope.card.id
        row = self._sql.execute(f"SELECT origin, revision, body, digests FROM records WHERE {_NAMED}", key).fetchone()
        record, sources, digests = incoming, [envelope.record], [_digest(envelope)]
        if held := row and _Held(row[0], row[1], row[2], (row[3] or "").split()):
            if not self._is_news(envelope, digests[0], held, key):
                self._sql.execute(f"UPDATE records SET card = ? WHERE {_NAMED}", (card, *key))
                return None
            sources.append(json.loads(held.body))
            digests += held.digests
            try:
                record = kind.merge(kind.model.model_validate_json(held.body), incoming)
            except Exception as error:  # one record must not hold up the rest
                raise RejectedError(f"cannot be merged: {describe(error)}") from error

        # Whatever the merge kept from the office is news to the device.
        change = None if record is incoming or record == incoming or kind is FILE_PARTS else new_change()
        self.made_changes |= change is not None
        body, remembered = bodies.dump(record, *sources), " ".join(digests[:REMEMBERED])
        self._sql.execute(
            """INSERT INTO records (device, kind, id, origin, revision, body, digests, change, card, arrived)
            VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (device, kind, id) DO UPDATE
            SET origin = excluded.origin, revision = excluded.revision, body = excluded.body, card = excluded.card,
                digests = excluded.digests, change = excluded.change, arrived = excluded.arrived""",
            (*key, envelope.origin, envelope.revision, body, remembered, change, card, time.time()),
        )
        return Stored(device, record)

    def _is_news(self, envelope: Envelope, digest: str, held: _Held, key: tuple[str, str, str]) -> bool:
        # A device that lost its store counts from 1 again, under a new origin.
        ahead = held.revision - envelope.revision if held.origin == envelope.origin else -1
        if envelope.again and ahead > 0:
            self._keep_later(envelope, digest, held, key)
            return False
        if digest in held.digests[: 1 if envelope.again else REMEMBERED]:
            return False
        if ahead >= 0 and envelope.record != json.loads(held.body):
            raise BehindError(held.revision)
        return ahead < 0

    def _keep_later(self, envelope: Envelope, digest: str, held: _Held, key: tuple[str, str, str]) -> None:
        """The device is from a backup. It gets the later revision back, or else the two only agree on its number."""
        if len(held.body) > self._largest or envelope.kind == FILE_PARTS.name:
            statement = f"UPDATE records SET revision = ?, digests = ? WHERE {_NAMED}"
            self._sql.execute(statement, (envelope.revision, digest, *key))
        else:
            self._sql.execute(f"UPDATE records SET change = ? WHERE {_NAMED}", (new_change(), *key))
            self.made_changes = True


def _unpack(kind: Kind[Any], envelope: Envelope) -> Any:
    try:
        record = bodies.load(kind, envelope.id, envelope.record)
        bodies.check(envelope.record)
    except Exception as error:  # pydantic passes on whatever a model's own validators raise
        raise RejectedError(describe(error)) from error
    return record


def _digest(envelope: Envelope) -> str:
    return bodies.digest_of(to_json((envelope.origin, envelope.revision, envelope.record)))
