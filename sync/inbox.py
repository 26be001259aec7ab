"""Writing what devices send into a collector's store."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from pydantic_core import to_json

from sync import bodies
from sync.archive import Sql, new_change
from sync.errors import SyncError, describe
from sync.records import Kind, Record, Stored
from sync.wire import Envelope

REMEMBERED = 16  # envelopes of one record that are known again when they come twice


class RejectedError(SyncError):
    """A record that sending again would not mend."""


class BehindError(SyncError):
    """New content under a number that is used up: the message is very late, or its store came from a backup."""

    def __init__(self, held: int) -> None:
        self.held = held


class Inbox:
    """One transaction's worth of incoming records."""

    def __init__(self, sql: Sql, kinds: Mapping[str, Kind[Any]]) -> None:
        self.made_changes = False  # whether a merge left something to tell a device
        self._sql = sql
        self._kinds = kinds

    def accept(self, envelope: Envelope) -> Stored[Any] | None:
        """Keep a record, and return it as merged. None if it came before."""
        # A kind from a newer release is kept as it is, for the day when the collector is upgraded.
        kind = self._kinds.get(envelope.kind) or Kind(envelope.kind, Record, priority=lambda _: 0)
        incoming = _unpack(kind, envelope)
        key = (envelope.device, envelope.kind, envelope.id)
        held = self._sql.execute(
            "SELECT origin, revision, body, digests FROM records WHERE device = ? AND kind = ? AND id = ?", key
        ).fetchone()
        record, sources, digests = incoming, [envelope.record], [_digest(envelope)]
        if held:
            origin, revision, body, earlier = held
            sources.append(json.loads(body))
            digests += (earlier or "").split()
            if digests[0] in digests[1:]:
                return None
            # A device that lost its store counts from 1 again, under a new origin.
            if origin == envelope.origin and revision >= envelope.revision:
                if sources[0] == sources[1]:
                    return None
                raise BehindError(revision)
            try:
                record = kind.merge(kind.model.model_validate_json(body), incoming)
            except Exception as error:  # one record must not hold up the rest
                raise RejectedError(f"cannot be merged: {describe(error)}") from error

        # Whatever the merge kept from the office is news to the device.
        change = None if record is incoming or record == incoming else new_change()
        self.made_changes |= change is not None
        body = bodies.dump(record, *sources)
        self._sql.execute(
            """INSERT INTO records (device, kind, id, origin, revision, body, digests, change)
            VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (device, kind, id) DO UPDATE
            SET origin = excluded.origin, revision = excluded.revision, body = excluded.body,
                digests = excluded.digests, change = excluded.change""",
            (*key, envelope.origin, envelope.revision, body, " ".join(digests[:REMEMBERED]), change),
        )
        return Stored(envelope.device, record)


def _unpack(kind: Kind[Any], envelope: Envelope) -> Any:
    try:
        record = bodies.load(kind, envelope.id, envelope.record)
        bodies.check(envelope.record)
    except Exception as error:  # pydantic passes on whatever a model's own validators raise
        raise RejectedError(describe(error)) from error
    return record


def _digest(envelope: Envelope) -> str:
    return hashlib.blake2b(to_json((envelope.origin, envelope.revision, envelope.record)), digest_size=8).hexdigest()
