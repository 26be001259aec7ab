"""The store: a device's own records or a collector's from many devices, in one format."""

import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from pydantic import ValidationError

from sync.database import Database
from sync.errors import StoreError, describe
from sync.outbox import Outbox
from sync.records import Kind, Parked, R, Stored, check_name

PAGE = 500  # records read at a time


class Store:
    """Records on disk, usable from several threads and processes at once.

    A store belongs for life to one device: `device_id`, or a name made up when the store is created.
    """

    def __init__(self, directory: Path, *, device_id: str | None = None, create: bool = True) -> None:
        if device_id is not None:
            try:
                check_name(device_id)
            except ValueError as error:
                raise StoreError(f"store {directory}: device id {error}") from error
        self.directory = directory
        self.database = Database(directory, create=create)
        try:
            self.device_id, self.origin = self._identify(device_id)
        except StoreError:
            self.close()
            raise
        self.outbox = Outbox(self.database)

    @contextmanager
    def transaction(self) -> Iterator["Transaction"]:
        """Change this device's records. Other writers wait until the block ends, so keep it short."""
        with self.database.transaction() as sql:
            yield Transaction(self, sql)

    def records(self, kind: Kind[R]) -> Iterator[Stored[R]]:
        """Every device's records of a kind, oldest first. No lock is held while the caller works on them."""
        query = "SELECT seq, device, id, body FROM records WHERE kind = ? AND seq > ? ORDER BY seq LIMIT ?"
        last = 0
        while page := self.database.query(query, kind.name, last, PAGE):
            for _, device, record_id, body in page:
                yield Stored(device, _decode(self.database, kind, record_id, body))
            last = page[-1][0]

    def backlog(self) -> int:
        """How many records wait for a receipt. Parked ones do not."""
        return self.outbox.waiting()

    def undelivered(self, kind: Kind[R]) -> set[str]:
        """The ids of the records that are waiting or parked."""
        return {
            id
            for (id,) in self.database.query("SELECT id FROM outbox JOIN records USING (seq) WHERE kind = ?", kind.name)
        }

    def parked(self) -> list[Parked]:
        return self.outbox.parked()

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _identify(self, wanted: str | None) -> tuple[str, str]:
        if not self.database.query("SELECT 1 FROM identity"):
            with self.database.transaction() as sql:
                sql.execute(
                    "INSERT INTO identity SELECT ?, ? WHERE NOT EXISTS (SELECT 1 FROM identity)",
                    (wanted or f"device-{secrets.token_hex(4)}", secrets.token_hex(8)),
                )
        [(device, origin)] = self.database.query("SELECT device, origin FROM identity")
        if wanted not in (None, device):
            # Under a second name, the collector would hold each record twice.
            raise self.database.error(f"belongs to device {device!r}, not {wanted!r}")
        return device, origin


class Transaction:
    """This device's records and local state, changed together or not at all."""

    def __init__(self, store: Store, sql: sqlite3.Connection) -> None:
        self._store = store
        self._sql = sql

    def get(self, kind: Kind[R], id: str) -> R | None:
        row = self._sql.execute(
            "SELECT body FROM records WHERE device = ? AND kind = ? AND id = ?", (self._store.device_id, kind.name, id)
        ).fetchone()
        return _decode(self._store.database, kind, id, row[0]) if row else None

    def records(self, kind: Kind[R]) -> Iterator[R]:
        return (stored.record for stored in self._store.records(kind) if stored.device == self._store.device_id)

    def put(self, kind: Kind[R], record: R) -> bool:
        """Keep a new revision of the record and queue it to be sent. False if it is what the store holds already."""
        body = record.model_dump_json()
        # `model_copy` skips validation, and what cannot be read back would break every later listing.
        _decode(self._store.database, kind, record.id, body)
        changed = self._sql.execute(
            """INSERT INTO records (device, kind, id, origin, revision, body) VALUES (?, ?, ?, ?, 1, ?)
            ON CONFLICT (device, kind, id) DO UPDATE
            SET origin = excluded.origin, revision = revision + 1, body = excluded.body WHERE body != excluded.body
            RETURNING seq""",
            (self._store.device_id, kind.name, record.id, self._store.origin, body),
        ).fetchall()
        for (seq,) in changed:
            self._sql.execute("REPLACE INTO outbox (seq, priority) VALUES (?, ?)", (seq, kind.priority(record)))
        return bool(changed)

    def get_state(self, key: str) -> str | None:
        row = self._sql.execute("SELECT value FROM state WHERE key = ?", (key,)).fetchone()
        return row[0] if row else None

    def set_state(self, key: str, value: str) -> None:
        """Keep a value that never leaves this device."""
        self._sql.execute("REPLACE INTO state VALUES (?, ?)", (key, value))


def _decode(database: Database, kind: Kind[R], record_id: str, body: str) -> R:
    try:
        return kind.model.model_validate_json(body)
    except ValidationError as error:
        raise database.error(f"{kind.name} {record_id!r} is not valid: {describe(error)}") from error
