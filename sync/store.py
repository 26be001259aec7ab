"""The store: a device's own records or a collector's from many devices, in one format."""

import json
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sync import bodies, views
from sync.archive import Archive, Sql
from sync.database import Database
from sync.errors import StoreError
from sync.outbox import Outbox
from sync.records import Kind, Parked, R, Stored, check_name
from sync.wire import Behind

_NAME_IF_NAMELESS = "INSERT INTO identity SELECT ?, ? WHERE NOT EXISTS (SELECT 1 FROM identity)"


class Store(Archive):
    """Records on disk, usable from several threads and processes at once.

    A store belongs for life to one device: `device_id`, or a name made up when the store is created.
    With `create`, a damaged store is set aside and replaced; without, it is reported and left alone.
    """

    database: Database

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
        self.database.on_reopen = self._keep_identity
        self.outbox = Outbox(self.database)

    @contextmanager
    def transaction(self) -> Iterator["Transaction"]:
        """Change this device's records. Other writers wait until the block ends, so keep it short."""
        with self.database.transaction() as sql:
            yield Transaction(self, sql)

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

    def create_views(self, kinds: Iterable[Kind[Any]]) -> None:
        with self.database.transaction() as sql:
            for kind in kinds:
                sql.execute(f'DROP VIEW IF EXISTS "{kind.name}"')
                sql.execute(f"CREATE VIEW {views.definition(kind, views.columns(kind), views.in_sqlite)}")

    def _keep_edit(self, sql: Sql, kind: Kind[R], stored: Stored[R], body: str) -> None:
        # Not told by the device's name: an office that shares a device's config has that name too.
        own = "SELECT 1 FROM records WHERE device = ? AND kind = ? AND id = ? AND digests IS NULL"
        if sql.execute(own, (stored.device, kind.name, stored.record.id)).fetchone():
            Transaction(self, sql).put(kind, stored.record)
        else:
            super()._keep_edit(sql, kind, stored, body)

    def _keep_identity(self) -> None:
        """Damage may have taken it."""
        self.database.query(_NAME_IF_NAMELESS, self.device_id, self.origin)

    def _identify(self, wanted: str | None) -> tuple[str, str]:
        if not self.database.query("SELECT 1 FROM identity"):
            self.database.query(_NAME_IF_NAMELESS, wanted or f"device-{secrets.token_hex(4)}", secrets.token_hex(8))
        [(device, origin)] = self.database.query("SELECT device, origin FROM identity")
        if wanted not in (None, device):
            # Under a second name, the collector would hold each record twice.
            raise self.database.error(f"belongs to device {device!r}, not {wanted!r}")
        return device, origin


class Transaction:
    """This device's records and local state, changed together or not at all."""

    def __init__(self, store: Store, sql: Sql) -> None:
        self._store = store
        self._sql = sql

    def get(self, kind: Kind[R], id: str) -> R | None:
        body = self._body(kind, id)
        return None if body is None else self._store.decode(kind, id, body)

    def records(self, kind: Kind[R]) -> Iterator[R]:
        return (stored.record for stored in self._store.records(kind) if stored.device == self._store.device_id)

    def put(self, kind: Kind[R], record: R) -> bool:
        """Keep a new revision of the record and queue it to be sent. False if it is what the store holds already."""
        held = self._body(kind, record.id)
        body = bodies.dump(record, json.loads(held)) if held else record.model_dump_json()
        # `model_copy` skips validation, and what cannot be read back would break every later listing.
        kept = self._store.decode(kind, record.id, body)
        if held and kept == self._store.decode(kind, record.id, held):
            return False
        key, priority = (self._store.device_id, kind.name, record.id), kind.priority(record)
        self._sql.execute(
            """INSERT INTO records (device, kind, id, origin, revision, body) VALUES (?, ?, ?, ?, 1, ?)
            ON CONFLICT (device, kind, id) DO UPDATE
            SET origin = excluded.origin, revision = revision + 1, body = excluded.body""",
            (*key, self._store.origin, body),
        )
        self._sql.execute(
            "REPLACE INTO outbox (seq, priority) SELECT seq, ? FROM records WHERE device = ? AND kind = ? AND id = ?",
            (priority, *key),
        )
        return True

    def renumber(self, behind: Behind) -> None:
        """Move a waiting revision past the collector's count. If the record has moved on, the message was only late."""
        self._sql.execute(
            """UPDATE records SET revision = :held + 1 WHERE seq IN (SELECT seq FROM outbox)
            AND (device, kind, id, origin, revision) = (:device, :kind, :id, :origin, :revision)""",
            {"device": self._store.device_id, **behind.model_dump()},
        )

    def get_state(self, key: str) -> str | None:
        row = self._sql.execute("SELECT value FROM state WHERE key = ?", (key,)).fetchone()
        return row[0] if row else None

    def set_state(self, key: str, value: str | None) -> None:
        """Keep a value that never leaves this device. None removes it."""
        if value is None:
            self._sql.execute("DELETE FROM state WHERE key = ?", (key,))
            return
        # Unlike REPLACE, this keeps row numbers low, which is where salvage looks for them.
        self._sql.execute(
            "INSERT INTO state VALUES (?, ?) ON CONFLICT (key) DO UPDATE SET value = excluded.value", (key, value)
        )

    def _body(self, kind: Kind[R], id: str) -> str | None:
        row = self._sql.execute(
            "SELECT body FROM records WHERE device = ? AND kind = ? AND id = ?", (self._store.device_id, kind.name, id)
        ).fetchone()
        return row[0] if row else None
