"""Values that a store keeps for itself, and never sends."""

from sync.archive import Sql

# Set when the office has given the store records that it did not make, so that its indexes are out of date.
# With `:` and a kind's name added, it has a new value after each record of that kind that the store had lost.
GAINED_RECORDS = "gained-records"


def read_state(sql: Sql, key: str) -> str | None:
    row = sql.execute("SELECT value FROM state WHERE key = ?", (key,)).fetchone()
    return row[0] if row else None


def write_state(sql: Sql, key: str, value: str | None) -> None:
    if value is None:
        sql.execute("DELETE FROM state WHERE key = ?", (key,))
    else:
        # Unlike REPLACE, this keeps row numbers low, which is where salvage looks for them.
        sql.execute(
            "INSERT INTO state VALUES (?, ?) ON CONFLICT (key) DO UPDATE SET value = excluded.value", (key, value)
        )
