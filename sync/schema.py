"""The store's format. Version N is what the first N migrations make; a released migration never changes."""

import sqlite3
from collections.abc import Callable

FILE_NAME = "pvscout.db"
# In the SQLite header, to tell a store from any other database: "PVSC".
APPLICATION_ID = 0x50565343

_VERSION_1 = (
    f"PRAGMA application_id = {APPLICATION_ID}",
    """CREATE TABLE identity (
        device TEXT NOT NULL,
        origin TEXT NOT NULL  -- random, to tell this store from one that the device had before
    )""",
    """CREATE TABLE records (
        seq INTEGER PRIMARY KEY,
        device TEXT NOT NULL,
        kind TEXT NOT NULL,
        id TEXT NOT NULL,
        origin TEXT NOT NULL,  -- the store that counted the revision
        revision INTEGER NOT NULL,
        body TEXT NOT NULL,  -- JSON
        digests TEXT,  -- of the latest envelopes that a collector took; NULL for a store's own records
        change TEXT,  -- names the office's change until the device confirms it
        UNIQUE (device, kind, id)
    )""",
    "CREATE INDEX records_by_kind ON records (kind, seq)",
    "CREATE INDEX records_changed ON records (device, seq) WHERE change IS NOT NULL",
    """CREATE TABLE outbox (
        seq INTEGER PRIMARY KEY REFERENCES records,
        priority INTEGER NOT NULL,
        rejection TEXT  -- why the record is parked; NULL while it waits for a receipt
    )""",
    "CREATE INDEX outbox_in_order ON outbox (priority, seq) WHERE rejection IS NULL",
    "CREATE TABLE state (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
)

# The same in PostgreSQL.
OFFICE_VERSION_2 = (
    "ALTER TABLE records ADD COLUMN card TEXT",  # the last that was known to hold the record
    "ALTER TABLE records ADD COLUMN arrived DOUBLE PRECISION",  # Unix seconds, by the collector's clock
    "CREATE INDEX records_held ON records (device, kind, id, revision, card)",
    """CREATE TABLE cards (
        device TEXT NOT NULL,
        card TEXT NOT NULL,
        filed_as TEXT NOT NULL,  -- the name that its records have here
        replaced INTEGER NOT NULL,  -- 1 if another card has used that name since
        PRIMARY KEY (device, card)
    )""",
    """CREATE TABLE pieces (
        device TEXT NOT NULL,
        kind TEXT NOT NULL,
        id TEXT NOT NULL,
        digest TEXT NOT NULL,
        text TEXT NOT NULL,  -- the start of an envelope
        PRIMARY KEY (device, kind, id)
    )""",
)
_VERSION_2 = (*OFFICE_VERSION_2, "ALTER TABLE outbox ADD COLUMN again INTEGER")  # 1 if it was confirmed before

VERSION_3 = ("ALTER TABLE cards ADD COLUMN heard DOUBLE PRECISION",)  # Unix seconds of its last request

MIGRATIONS = (_VERSION_1, _VERSION_2, VERSION_3)
VERSION = len(MIGRATIONS)


def too_new(found: int, known: int) -> str:
    return f"written by a newer release (format {found}; this one reads up to {known})"


def check_format(sql: sqlite3.Connection, error: Callable[[str], Exception]) -> int:
    """The file's version, 0 if it is empty."""
    application, version, tables = sql.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if tables and application != APPLICATION_ID:
        raise error(f"{FILE_NAME} belongs to another program")
    if version > VERSION:
        raise error(too_new(version, VERSION))
    return int(version)


def migrate(sql: sqlite3.Connection) -> None:
    """Bring the format up to date, in one transaction."""
    sql.execute("BEGIN IMMEDIATE")
    with sql:
        (found,) = sql.execute("PRAGMA user_version").fetchone()
        for version, statements in enumerate(MIGRATIONS[found:], start=found + 1):
            for statement in statements:
                sql.execute(statement)
            sql.execute(f"PRAGMA user_version = {version}")
