"""Changing a device's own records."""

import json
from collections.abc import Iterator

from sync import bodies
from sync.archive import Archive, Sql
from sync.records import Kind, R
from sync.state import GAINED_RECORDS, read_state, write_state
from sync.wire import Behind, Change


class OwnStore(Archive):
    """A store that has records of its own."""

    device_id: str
    origin: str


class Transaction:
    """This device's records and local state, changed together or not at all."""

    def __init__(self, store: OwnStore, sql: Sql) -> None:
        self._store = store
        self._sql = sql

    def get(self, kind: Kind[R], id: str) -> R | None:
        """This device's record of that kind and id, or None."""
        body = self._body(kind, id)
        return None if body is None else self._store.decode(kind, id, body)

    def records(self, kind: Kind[R]) -> Iterator[R]:
        """All of this device's records of that kind."""
        return (stored.record for stored in self._store.records(kind) if stored.device == self._store.device_id)

    def put(self, kind: Kind[R], record: R) -> bool:
        """Keep a new revision of the record and queue it to be sent. False if it is what the store holds already."""
        held = self._body(kind, record.id)
        body = bodies.dump(record, json.loads(held)) if held else record.model_dump_json()
        # `model_copy` skips validation, and what cannot be read back would break every later listing.
        kept = self._store.decode(kind, record.id, body)
        if held and kept == self._store.decode(kind, record.id, held):
            return False
        self._write(kind, record, body)
        return True

    def merge(self, kind: Kind[R], change: Change) -> bool:
        """Take in the office's copy of a record, and say whether that altered it."""
        office, own = bodies.load(kind, change.id, change.record), self.get(kind, change.id)
        revision, is_edited = self._sql.execute(
            """SELECT revision, seq IN (SELECT seq FROM outbox WHERE outbox.seq = records.seq AND again IS NULL)
            FROM records WHERE device = ? AND kind = ? AND id = ?""",
            (self._store.device_id, kind.name, change.id),
        ).fetchone() or (0, False)
        counted = change.revision if change.revision and change.origin == self._store.origin else 0
        if own and counted <= revision:
            return self.put(kind, kind.merge(office, own))
        # This store has lost what it once sent. Unless it was edited since, the office's copy is the later one.
        merged = office if own is None else kind.merge(office, own) if is_edited else kind.merge(own, office)
        self._write(kind, merged, bodies.dump(merged, change.record), after=counted)
        self.set_state(GAINED_RECORDS, "yes")
        if own is None:
            self.set_state(f"{GAINED_RECORDS}:{kind.name}", change.change)
        return merged != own

    def renumber(self, behind: Behind) -> None:
        """Move a waiting revision past the collector's count. If the record has moved on, the message was only late."""
        self._sql.execute(
            """UPDATE records SET revision = :held + 1 WHERE seq IN (SELECT seq FROM outbox)
            AND (device, kind, id, origin, revision) = (:device, :kind, :id, :origin, :revision)""",
            {"device": self._store.device_id, **behind.model_dump()},
        )

    def get_state(self, key: str) -> str | None:
        """A value that `set_state` kept, or None."""
        return read_state(self._sql, key)

    def set_state(self, key: str, value: str | None) -> None:
        """Keep a value that never leaves this device. None removes it."""
        write_state(self._sql, key, value)

    def _write(self, kind: Kind[R], record: R, body: str, after: int = 0) -> None:
        key = (self._store.device_id, kind.name, record.id)
        self._sql.execute(
            """INSERT INTO records (device, kind, id, origin, revision, body) VALUES (?, ?, ?, ?, ?, ?)
            ON CONFLICT (device, kind, id) DO UPDATE
            SET origin = excluded.origin, revision = max(revision + 1, excluded.revision), body = excluded.body""",
            (*key, self._store.origin, after + 1, body),
        )
        self._sql.execute(
            "REPLACE INTO outbox (seq, priority) SELECT seq, ? FROM records WHERE device = ? AND kind = ? AND id = ?",
            (kind.priority(record), *key),
        )

    def _body(self, kind: Kind[R], id: str) -> str | None:
        row = self._sql.execute(
            "SELECT body FROM records WHERE device = ? AND kind = ? AND id = ?", (self._store.device_id, kind.name, id)
        ).fetchone()
        return row[0] if row else None
