"""Carrying what can still be read from a damaged store into a new one."""

import json
import sqlite3
import struct
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from sync import schema
from sync.new_files import connect
from sync.wire import Envelope

_STRIDE = 256  # rows asked for at a time
_SMALLEST_RECORD = 48  # bytes, with its index entries; bounds how many rows a file can hold
_HIGHEST_NUMBER = 2**40  # beyond any real row, and far from where SQLite runs out of numbers
_HEADER = struct.Struct(">60xi4xi")  # user_version and application_id


def salvage(damaged: Path, new: Path) -> tuple[int, int]:
    """Returns how many records were saved, and how many of them wait. `damaged` is a copy, and may be changed."""
    _refuse_newer(damaged)
    with closing(connect(new, isolation_level=None)) as target:
        schema.migrate(target)
        with closing(_open(damaged, new)) as source:
            size = sum(path.stat().st_size for path in damaged.parent.glob(f"{schema.FILE_NAME}*"))
            target.execute("BEGIN")
            with target:
                _carry(source, target, size // _SMALLEST_RECORD)
        saved, waiting = target.execute("SELECT count(*), (SELECT count(*) FROM outbox) FROM records").fetchone()
    return saved, waiting


def _carry(source: sqlite3.Connection, target: sqlite3.Connection, last: int) -> None:
    for table in ("outbox", "records", "identity", "state"):
        for number, row in _rows(source, table, last):
            if row is None and table == "outbox":
                # Not knowing whether a record was delivered, send it again: that is harmless.
                target.execute("INSERT OR IGNORE INTO outbox (seq, priority) VALUES (?, 0)", (number,))
            elif row is not None and (table != "records" or _is_sound(row)):
                with suppress(sqlite3.IntegrityError):
                    columns, marks = ", ".join(row), ", ".join("?" * len(row))
                    target.execute(f"INSERT INTO {table} ({columns}) VALUES ({marks})", tuple(row.values()))
    target.execute("DELETE FROM outbox WHERE seq NOT IN (SELECT seq FROM records WHERE digests IS NULL)")
    target.execute(
        """INSERT INTO identity SELECT device, origin FROM records
        WHERE digests IS NULL AND NOT EXISTS (SELECT 1 FROM identity) LIMIT 1"""
    )


def _rows(source: sqlite3.Connection, table: str, last: int) -> Iterator[tuple[int, dict[str, Any] | None]]:
    """Each row by its number, or None where it cannot be read. A scan would end at the first bad page."""

    def between(low: int, high: int) -> list[tuple[int, dict[str, Any]]]:
        cursor = source.execute(f"SELECT rowid, * FROM {table} WHERE rowid BETWEEN ? AND ?", (low, high))
        names = [column[0] for column in cursor.description[1:]]
        return [(number, dict(zip(names, values, strict=True))) for number, *values in cursor]

    end = 1 + _STRIDE * (last // _STRIDE + 1)
    for start in range(1, end, _STRIDE):
        try:
            yield from between(start, start + _STRIDE - 1)
        except sqlite3.Error:
            for number in range(start, start + _STRIDE):
                try:
                    yield from between(number, number)
                except sqlite3.Error:
                    yield number, None
    # A store that was mended before has gaps, so its numbers can be higher than its size suggests.
    with suppress(sqlite3.Error):
        yield from between(end, _HIGHEST_NUMBER)


def _is_sound(row: dict[str, Any]) -> bool:
    try:
        Envelope.model_validate({**row, "record": json.loads(row["body"])})
    except (ValueError, TypeError):
        return False
    return True


def _refuse_newer(damaged: Path) -> None:
    with damaged.open("rb") as file:
        version, application = _HEADER.unpack(file.read(_HEADER.size).ljust(_HEADER.size, b"\0"))
    if application == schema.APPLICATION_ID and version > schema.VERSION:
        raise sqlite3.NotSupportedError(schema.too_new(version, schema.VERSION))


def _open(damaged: Path, empty_store: Path) -> sqlite3.Connection:
    def connect() -> sqlite3.Connection:
        sql = sqlite3.connect(damaged, isolation_level=None)
        sql.execute("PRAGMA writable_schema = ON")  # Lets SQLite read a file that is shorter than its header says.
        return sql

    with suppress(sqlite3.Error), closing(connect()) as sql:
        sql.execute("SELECT seq FROM records WHERE 0")
        return connect()
    # The first page says where each table starts, which is the same in every store of a format.
    template = empty_store.read_bytes()
    first_page = bytearray(template[: int.from_bytes(template[16:18])])
    first_page[28:32] = bytes(4)  # The number of pages: 0 leaves it to the file's size.
    with damaged.open("r+b") as file:
        file.write(first_page)
    return connect()
