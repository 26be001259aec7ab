"""What a store in SQLite and one in PostgreSQL have in common: records to read, and to change in the office."""

import json
import re
import secrets
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, Protocol, Self

from pydantic import ValidationError

from sync.bodies import dump
from sync.errors import StoreError, describe
from sync.records import Kind, R, Stored

PAGE = 500  # records read at a time


class Provenance(NamedTuple):
    """Of a record's latest revision."""

    origin: str  # the store that made it
    arrived: float | None  # Unix seconds by the collector's clock


class Version(NamedTuple):
    """It differs whenever the record does."""

    device: str
    id: str
    revision: int  # as its device left it
    change: str | None  # the office's since then


class Sql(Protocol):
    """An open transaction. Parameters are marked with `?`."""

    def execute(self, statement: str, parameters: Any = ..., /) -> Any: ...


class Backend(Protocol):
    def query(self, statement: str, *parameters: object) -> list[Any]: ...

    def transaction(self, devices: Iterable[str] = ()) -> AbstractContextManager[Sql]:
        """While it lasts, nobody else writes the records of `devices`."""

    def tidy(self) -> None:
        """For a quiet moment."""

    def error(self, reason: str) -> StoreError: ...

    def close(self) -> None: ...


class Archive(ABC):
    """The base of `Store` and `FleetStore`."""

    database: Backend

    def records(self, kind: Kind[R]) -> Iterator[Stored[R]]:
        """Every device's records of a kind, oldest first. No lock is held while the caller works on them."""
        query = "SELECT seq, device, id, body FROM records WHERE kind = ? AND seq > ? ORDER BY seq LIMIT ?"
        last = 0
        while page := self.database.query(query, kind.name, last, PAGE):
            for _, device, record_id, body in page:
                yield Stored(device, self.decode(kind, record_id, body))
            last = page[-1][0]

    def record(self, kind: Kind[R], device: str, id: str) -> R | None:
        """One device's record of this kind and id, or None."""
        query = "SELECT body FROM records WHERE device = ? AND kind = ? AND id = ?"
        rows = self.database.query(query, device, kind.name, id)
        return self.decode(kind, id, rows[0][0]) if rows else None

    def mentioning(self, kind: Kind[R], device: str, id: str) -> list[R]:
        """The records that may hold this id in any field. It is far quicker than reading them all."""
        query = "SELECT id, body FROM records WHERE device = ? AND kind = ? AND CAST(body AS TEXT) LIKE ?"
        rows = self.database.query(query, device, kind.name, f'%"{re.sub("[^A-Za-z0-9-]+", "%", id)}"%')
        return [self.decode(kind, *row) for row in rows]

    def versions(self, kind: Kind[R]) -> Iterator[Version]:
        """A mark for each record of this kind that changes when the record does. No record is decoded."""
        query = """SELECT seq, device, id, origin, revision, change FROM records
            WHERE kind = ? AND seq > ? ORDER BY seq LIMIT ?"""
        last = 0
        while page := self.database.query(query, kind.name, last, PAGE):
            yield from (
                Version(device, id, hash((origin, count)), change) for _, device, id, origin, count, change in page
            )
            last = page[-1][0]

    def last_heard(self) -> dict[str, float | None]:
        """When a collector last heard from each device that has sent it anything, in Unix seconds."""
        query = """SELECT device, max(heard) FROM (
            SELECT device, max(arrived) AS heard FROM records WHERE digests IS NOT NULL GROUP BY device
            UNION ALL SELECT filed_as, heard FROM cards) AS contacts GROUP BY device ORDER BY device"""
        return dict(self.database.query(query))

    def provenances(self, kind: Kind[R]) -> dict[tuple[str, str], Provenance]:
        """By each record's device and id."""
        rows = self.database.query("SELECT device, id, origin, arrived FROM records WHERE kind = ?", kind.name)
        return {(device, id): Provenance(origin, arrived) for device, id, origin, arrived in rows}

    def change(
        self, kind: Kind[R], ids: Iterable[str], edit: Callable[[R], R], *, device: str | None = None
    ) -> list[Stored[R]]:
        """Edit the records with these ids, of one `device` or of all, and queue them for the other side.

        If an id is unknown or `edit` raises, nothing changes.
        """
        keys = [(each, id) for id in dict.fromkeys(ids) for each in self._holders(kind, id) if device in (None, each)]
        edited = []
        with self.database.transaction(holder for holder, _ in keys) as sql:
            for holder, id in keys:
                (body,) = sql.execute(
                    "SELECT body FROM records WHERE device = ? AND kind = ? AND id = ?", (holder, kind.name, id)
                ).fetchone()
                held = self.decode(kind, id, body)
                stored = Stored(holder, edit(held))
                if stored.record != held:
                    self._keep_edit(sql, kind, stored, dump(stored.record, json.loads(body)))
                edited.append(stored)
        return edited

    def unconfirmed(self, kind: Kind[R]) -> set[tuple[str, str]]:
        """The device and id of each record whose change in the office has yet to reach its device."""
        query = "SELECT device, id FROM records WHERE change IS NOT NULL AND kind = ?"
        return {(device, id) for device, id in self.database.query(query, kind.name)}

    @abstractmethod
    def create_views(self, kinds: Iterable[Kind[Any]]) -> None:
        """Give each kind a view of its name, with a column for each field."""

    def decode(self, kind: Kind[R], record_id: str, body: str) -> R:
        """A record from its stored JSON. Raises StoreError if that is not valid."""
        try:
            return kind.model.model_validate_json(body)
        except ValidationError as error:
            raise self.database.error(f"{kind.name} {record_id!r} is not valid: {describe(error)}") from error

    def close(self) -> None:
        """Close the database."""
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _holders(self, kind: Kind[R], id: str) -> list[str]:
        query = "SELECT device FROM records WHERE kind = ? AND id = ? ORDER BY seq"
        if rows := self.database.query(query, kind.name, id.encode(errors="replace").decode()):
            return [device for (device,) in rows]
        raise self.database.error(f"has no {kind.name} {id!r}")

    def _keep_edit(self, sql: Sql, kind: Kind[R], stored: Stored[R], body: str) -> None:
        self.decode(kind, stored.record.id, body)
        sql.execute(
            "UPDATE records SET body = ?, change = ? WHERE device = ? AND kind = ? AND id = ?",
            (body, new_change(), stored.device, kind.name, stored.record.id),
        )


def new_change() -> str:
    """Random and not counted, so that an office restored from a backup repeats none."""
    return secrets.token_hex(8)
