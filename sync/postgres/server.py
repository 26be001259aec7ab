"""The connection to PostgreSQL: made again after any failure, and named without its password."""

import re
import threading
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict
from psycopg.types.string import TextLoader

from sync.errors import StoreError, describe
from sync.records import own_name

_LOCKS = 0x50565343  # sets our advisory locks apart from other programs'
_URL = re.compile(r"postgres(?:ql)?://(?:[^@/?]*@)?(?P<place>[^@?]*)(?:\?[^@]*)?")
_DEFAULTS = {"connect_timeout": "10", "keepalives_idle": "30", "tcp_user_timeout": "60000"}
_SESSION = """SET lock_timeout = '30s'; SET idle_in_transaction_session_timeout = '30s';
    SET default_transaction_isolation = 'read committed';
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'"""


class Session:
    """Takes statements as SQLite does."""

    def __init__(self, connection: psycopg.Connection[Any]) -> None:
        self._connection = connection

    def execute(self, statement: str, parameters: Any = (), /) -> psycopg.Cursor[Any]:
        return self._connection.execute(statement.replace("?", "%s"), parameters or None)


class Server:
    """One connection, which threads use in turn."""

    def __init__(self, url: str) -> None:
        # A stray `@` or `/` would turn part of the password into a host or a database, which errors quote.
        match = _URL.fullmatch(url)
        try:
            given = conninfo_to_dict(url) if match else None
        except (psycopg.Error, ValueError):
            given = None
        if match is None or given is None:
            raise StoreError(
                "the store's URL is not valid: write postgresql://user:password@host:port/database, "
                "with @ / ? & % in a password as %40 %2F %3F %26 %25"
            )
        self._name = f"postgresql://{match['place']}"
        self._settings: dict[str, Any] = {**_DEFAULTS, **given, "client_encoding": "utf8"}
        self._lock = threading.RLock()
        self._connection: psycopg.Connection[Any] | None = None

    def query(self, statement: str, *parameters: object) -> list[Any]:
        with self._turn() as connection:
            return Session(connection).execute(statement, parameters).fetchall()

    @contextmanager
    def transaction(self, devices: Iterable[str] = ()) -> Iterator[Session]:
        """Other collectors wait for the same `devices`, so that no merge starts from a copy that is being replaced."""
        # Locks taken in one order cannot deadlock.
        keys = sorted({zlib.crc32(own_name(device).encode()) >> 1 for device in devices})
        with self._turn() as connection, connection.transaction():
            connection.execute("SELECT pg_advisory_xact_lock(%s, key) FROM unnest(%s::int[]) AS key", (_LOCKS, keys))
            yield Session(connection)

    def tidy(self) -> None:
        """The server sees to that."""

    def error(self, reason: str) -> StoreError:
        return StoreError(f"store {self._name}: {reason}")

    def close(self) -> None:
        with self._lock:
            if self._connection is not None:
                self._connection.close()

    @contextmanager
    def _turn(self) -> Iterator[psycopg.Connection[Any]]:
        with self._lock:
            try:
                if self._connection is None or self._connection.closed:
                    self._connection = self._connect()
                yield self._connection
            except psycopg.Error as error:
                raise self.error(error.diag.message_primary or describe(error)) from None

    def _connect(self) -> psycopg.Connection[Any]:
        connection = psycopg.connect(autocommit=True, **self._settings)
        connection.adapters.register_loader("jsonb", TextLoader)
        connection.execute(_SESSION)
        return connection
