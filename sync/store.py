"""The store: a device's own records or a collector's from many devices, in one format."""

import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sync import views
from sync.archive import Sql
from sync.backup import unpack_files
from sync.card import claim_card, has_card, note_former_name
from sync.database import Database
from sync.errors import StoreError
from sync.outbox import Outbox
from sync.records import Kind, Parked, R, Stored, check_name
from sync.transaction import OwnStore, Transaction
from sync.wire import Card

_NAME_IF_NAMELESS = "INSERT INTO identity SELECT ?, ? WHERE NOT EXISTS (SELECT 1 FROM identity)"


class Store(OwnStore):
    """Records on disk, usable from several threads and processes at once.

    A store belongs to one device: `device_id`, or a name made up when the store is created.
    With `create`, a damaged store is set aside and replaced; without, it is reported and left alone.
    """

    database: Database

    def __init__(self, directory: Path, *, device_id: str | None = None, create: bool = True) -> None:
        self.directory = directory
        if device_id is not None:
            self._check_name(device_id)
        self.database = Database(directory, create=create)
        try:
            self.device_id, self.origin = self._identify(device_id)
            unpack_files(self.database, directory)
            if not has_card(self.database):
                self.card()
        except StoreError:
            self.close()
            raise
        self.database.on_reopen = self._keep_identity
        self.outbox = Outbox(self.database)

    @contextmanager
    def transaction(self) -> Iterator[Transaction]:
        """Change this device's records. Other writers wait until the block ends, so keep it short."""
        with self.database.transaction() as sql:
            if sql.execute("SELECT 1 FROM identity WHERE device <> ?", (self.device_id,)).fetchone():
                raise self.database.error("was renamed by another process; start this one again")
            yield Transaction(self, sql)

    def card(self) -> Card:
        """What tells this copy of the store from its clones."""
        return claim_card(self.database, self.directory)

    @property
    def has_made_up_name(self) -> bool:
        return bool(re.fullmatch("device-[0-9a-f]{8}", self.device_id))

    def rename(self, device_id: str) -> None:
        """The office moves the device's records to the new name when it first hears it."""
        self._check_name(device_id)
        if device_id == self.device_id:
            return
        self.card()
        with self.database.transaction() as sql:
            sql.execute("UPDATE identity SET device = ?", (device_id,))
            sql.execute("UPDATE records SET device = ? WHERE digests IS NULL", (device_id,))
            note_former_name(sql, self.device_id, self.origin)
        self.device_id = device_id

    def resend(self, kinds: Iterable[Kind[Any]]) -> None:
        """Let every confirmed record of these kinds wait for a receipt again."""
        for kind in kinds:
            own = (each.record for each in self.records(kind) if each.device == self.device_id)
            self.outbox.add_again(self.device_id, kind.name, [(record.id, kind.priority(record)) for record in own])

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
        """The records that the collector refused, each with its reason."""
        return self.outbox.parked()

    def create_views(self, kinds: Iterable[Kind[Any]]) -> None:
        """Make an SQL view for each kind, with a column for each field."""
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

    def _check_name(self, device_id: str) -> None:
        try:
            check_name(device_id)
        except ValueError as error:
            raise StoreError(f"store {self.directory}: device id {error}") from error

    def _keep_identity(self) -> None:
        """Damage may have taken it."""
        self.database.query(_NAME_IF_NAMELESS, self.device_id, self.origin)

    def _identify(self, wanted: str | None) -> tuple[str, str]:
        if not self.database.query("SELECT 1 FROM identity"):
            self.database.query(_NAME_IF_NAMELESS, wanted or f"device-{secrets.token_hex(4)}", secrets.token_hex(8))
        [(device, origin)] = self.database.query("SELECT device, origin FROM identity")
        if wanted not in (None, device):
            raise self.database.error(f"belongs to device {device!r}, not {wanted!r}; `pvscout rename` changes that")
        return device, origin
