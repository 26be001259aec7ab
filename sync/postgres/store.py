"""The fleet's records and their format. As in SQLite, a released migration never changes."""

from collections.abc import Iterable
from typing import Any

from sync import views
from sync.archive import Archive, Sql
from sync.postgres.server import Server
from sync.records import Kind
from sync.schema import OFFICE_VERSION_2, VERSION_3, too_new

_SCHEMA_LOCK = ["the schema"]  # locked as a device is, under a name that no device can have

_VERSION_1 = (
    "CREATE TABLE pvscout_format (version integer NOT NULL)",
    "INSERT INTO pvscout_format VALUES (0)",
    """CREATE TABLE records (
        seq bigint GENERATED ALWAYS AS IDENTITY,
        device text NOT NULL,
        kind text NOT NULL,
        id text NOT NULL,
        origin text NOT NULL,
        revision bigint NOT NULL,
        body jsonb NOT NULL,
        digests text NOT NULL,
        change text,
        PRIMARY KEY (kind, id, device)
    )""",
    "CREATE INDEX records_by_kind ON records (kind, seq)",
    "CREATE INDEX records_changed ON records (device, seq) WHERE change IS NOT NULL",
    *(
        f"""CREATE FUNCTION {name}_or_null(value text) RETURNS {sql_type} STABLE STRICT LANGUAGE plpgsql
        AS 'BEGIN RETURN value::{sql_type}; EXCEPTION WHEN data_exception THEN RETURN NULL; END'"""
        for name, sql_type in (("time", "timestamptz"), ("date", "date"))
    ),
)

MIGRATIONS = (_VERSION_1, OFFICE_VERSION_2, VERSION_3)


class FleetStore(Archive):
    """Records from many devices, for any number of collectors at once. The database itself must exist."""

    def __init__(self, url: str, *, create: bool = True) -> None:
        self.database = Server(url)
        try:
            self._prepare(create)
        except Exception:
            self.close()
            raise

    def create_views(self, kinds: Iterable[Kind[Any]]) -> None:
        """Make or extend an SQL view for each kind, with a column for each field."""
        with self.database.transaction(_SCHEMA_LOCK) as sql:
            for kind in kinds:
                _extend_view(sql, kind)

    def _prepare(self, create: bool) -> None:
        with self.database.transaction(_SCHEMA_LOCK) as sql:
            exists, encoding = sql.execute(
                "SELECT to_regclass('pvscout_format') IS NOT NULL, current_setting('server_encoding')"
            ).fetchone()
            if encoding != "UTF8":
                raise self.database.error(f"its encoding is {encoding}; create the database with UTF8")
            if not exists and not create:
                raise self.database.error("not found (no collector has used this database)")
            found = sql.execute("SELECT version FROM pvscout_format").fetchone()[0] if exists else 0
            if found > len(MIGRATIONS):
                raise self.database.error(too_new(found, len(MIGRATIONS)))
            for version, statements in enumerate(MIGRATIONS[found:], start=found + 1):
                for statement in statements:
                    sql.execute(statement)
                sql.execute("UPDATE pvscout_format SET version = ?", (version,))


def _extend_view(sql: Sql, kind: Kind[Any]) -> None:
    """New columns go last, since dropping a view would lose its grants and whatever users have built on it."""
    query = "SELECT attname FROM pg_attribute WHERE attrelid = to_regclass(?) AND attnum > 1 ORDER BY attnum"
    present = [name for (name,) in sql.execute(query, (f'"{kind.name}"',))]
    wanted = {column.name: column for column in views.columns(kind)}
    if wanted.keys() <= set(present):
        return
    if not wanted.keys() >= set(present):
        sql.execute(f'DROP VIEW "{kind.name}"')
    shown = [wanted[name] for name in dict.fromkeys([*present, *wanted]) if name in wanted]
    sql.execute(f"CREATE OR REPLACE VIEW {views.definition(kind, shown, views.in_postgres)}")
