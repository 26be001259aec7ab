"""The records that no collector has confirmed yet."""

from collections.abc import Iterable
from typing import NamedTuple

from sync.database import Database
from sync.records import Parked
from sync.wire import Receipt


class Pending(NamedTuple):
    """The latest revision of a waiting record."""

    seq: int
    kind: str
    id: str
    origin: str
    revision: int
    priority: int
    again: bool


class Outbox:
    def __init__(self, database: Database) -> None:
        self._database = database

    def head(self, limit: int) -> list[Pending]:
        """The records to send next: by priority, then oldest first."""
        rows = self._database.query(
            """SELECT seq, kind, id, origin, revision, priority, again IS NOT NULL FROM outbox JOIN records USING (seq)
            WHERE rejection IS NULL ORDER BY priority, outbox.seq LIMIT ?""",
            limit,
        )
        return [Pending(*row) for row in rows]

    def body(self, pending: Pending) -> str | None:
        """The record's JSON, or None if it has changed since."""
        rows = self._database.query(
            "SELECT body FROM records WHERE seq = ? AND revision = ?", pending.seq, pending.revision
        )
        return rows[0][0] if rows else None

    def settle(self, device: str, receipts: Iterable[Receipt]) -> list[Receipt]:
        """Remove accepted records and park rejected ones. Returns the receipts that did either.

        A receipt counts only for the revision it names, so a record that changed meanwhile keeps waiting.
        """
        named = """rejection IS NULL AND seq = (SELECT seq FROM records
            WHERE device = :device AND kind = :kind AND id = :id AND origin = :origin AND revision = :revision)"""
        remove = f"DELETE FROM outbox WHERE {named}"
        park = f"UPDATE outbox SET rejection = :rejection WHERE {named}"
        settled = []
        with self._database.transaction() as sql:
            for receipt in receipts:
                statement = remove if receipt.rejection is None else park
                if sql.execute(statement, {"device": device, **vars(receipt)}).rowcount:
                    settled.append(receipt)
        return settled

    def add_again(self, device: str, kind: str, priorities: Iterable[tuple[str, int]]) -> None:
        """`priorities` are by id. A record that is in the outbox already stays as it is."""
        with self._database.transaction() as sql:
            sql.executemany(
                """INSERT OR IGNORE INTO outbox (seq, priority, again)
                SELECT seq, ?, 1 FROM records WHERE device = ? AND kind = ? AND id = ? AND digests IS NULL""",
                ((priority, device, kind, id) for id, priority in priorities),
            )

    def unpark(self) -> None:
        """Let every parked record wait for a receipt again."""
        with self._database.transaction() as sql:
            sql.execute("UPDATE outbox SET rejection = NULL WHERE rejection IS NOT NULL")

    def waiting(self) -> int:
        [(count,)] = self._database.query("SELECT count(*) FROM outbox WHERE rejection IS NULL")
        return int(count)

    def counts(self) -> tuple[int, int]:
        """How many records wait, and how many are parked."""
        [(total, parked)] = self._database.query("SELECT count(*), count(rejection) FROM outbox")
        return total - parked, parked

    def parked(self) -> list[Parked]:
        rows = self._database.query(
            "SELECT kind, id, rejection FROM outbox JOIN records USING (seq) WHERE rejection IS NOT NULL ORDER BY seq"
        )
        return [Parked(*row) for row in rows]
