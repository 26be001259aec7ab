"""Writing what devices send into a collector's store."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from pydantic_core import to_json

from sync.errors import SyncError, describe
from sync.records import Kind, Stored
from sync.store import Store
from sync.wire import Envelope


class RejectedError(SyncError):
    """A record that sending again would not mend."""


class Inbox:
    """One transaction's worth of incoming records."""

    def __init__(self, sql: sqlite3.Connection, kinds: Iterable[Kind[Any]]) -> None:
        self._sql = sql
        self._kinds = {kind.name: kind for kind in kinds}

    def accept(self, envelope: Envelope) -> Stored[Any] | None:
        """Keep a record, and return it as merged. None if this revision or a later one is held already."""
        kind, record = self._unpack(envelope)
        key = (envelope.device, envelope.kind, envelope.id)
        held = self._sql.execute(
            "SELECT origin, revision, body FROM records WHERE device = ? AND kind = ? AND id = ?", key
        ).fetchone()
        if held:
            origin, revision, body = held
            # A device that lost its store counts from 1 again, under a new origin.
            if origin == envelope.origin and revision >= envelope.revision:
                return None
            try:
                record = kind.merge(kind.model.model_validate_json(body), record)
            except Exception as error:  # one record must not hold up the rest
                raise RejectedError(f"cannot be merged: {describe(error)}") from error

        self._sql.execute(
            """INSERT INTO records (device, kind, id, origin, revision, body) VALUES (?, ?, ?, ?, ?, ?)
            ON CONFLICT (device, kind, id) DO UPDATE
            SET origin = excluded.origin, revision = excluded.revision, body = excluded.body""",
            (*key, envelope.origin, envelope.revision, record.model_dump_json()),
        )
        return Stored(envelope.device, record)

    def _unpack(self, envelope: Envelope) -> tuple[Kind[Any], Any]:
        kind = self._kinds.get(envelope.kind)
        if kind is None:
            raise RejectedError(f"the collector knows no kind {envelope.kind!r}")
        try:
            record = kind.model.model_validate_json(to_json(envelope.record))
            # A nested model may take a NaN, which would be stored as null and break every later listing.
            kind.model.model_validate_json(record.model_dump_json())
        except Exception as error:  # pydantic passes on whatever a model's own validators raise
            raise RejectedError(describe(error)) from error
        if record.id != envelope.id:
            raise RejectedError("the record's id is not its envelope's")
        return kind, record


@contextmanager
def open_inbox(store: Store, kinds: Iterable[Kind[Any]]) -> Iterator[Inbox]:
    """What was accepted in the block is on disk when it ends."""
    with store.database.transaction() as sql:
        yield Inbox(sql, kinds)
