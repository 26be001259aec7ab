"""The SQLite file under a store: opened safely, shared between threads, its failures put into words."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sync import schema
from sync.errors import StoreError, describe

FILE_NAME = "pvscout.db"
LOCK_TIMEOUT = 30.0  # seconds to wait for another thread's or process's transaction


class Database:
    """One connection, which threads use in turn."""

    def __init__(self, directory: Path, *, create: bool) -> None:
        self._directory = directory
        self._lock = threading.RLock()
        try:
            self._sql = self._connect(create)
        except (OSError, sqlite3.Error) as error:
            raise self.error(f"cannot be opened: {describe(error)}") from error
        try:
            self._prepare()
        except StoreError:
            self.close()
            raise

    def query(self, statement: str, *parameters: object) -> list[Any]:
        with self._turn():
            return self._sql.execute(statement, parameters).fetchall()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """Everything in the block is on disk when it ends, or nothing is."""
        with self._turn():
            # Taking the write lock first lets a transaction wait for another, where upgrading would fail.
            self._sql.execute("BEGIN IMMEDIATE")
            with self._sql:
                yield self._sql

    def error(self, cause: str) -> StoreError:
        return StoreError(f"store {self._directory}: {cause}")

    def close(self) -> None:
        with self._turn():
            self._sql.close()

    @contextmanager
    def _turn(self) -> Iterator[None]:
        if not self._lock.acquire(timeout=LOCK_TIMEOUT):
            raise self.error("locked by another thread")
        try:
            yield
        except sqlite3.Error as error:
            damaged = getattr(error, "sqlite_errorcode", None) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
            raise self.error(f"{FILE_NAME} is damaged: {error}" if damaged else describe(error)) from error
        finally:
            self._lock.release()

    def _connect(self, create: bool) -> sqlite3.Connection:
        path = self._directory / FILE_NAME
        if create:
            if self._directory.is_file():
                raise self.error("is a file, not a folder")
            self._directory.mkdir(parents=True, exist_ok=True)
        elif not path.is_file():
            raise self.error(f"not found (there is no {FILE_NAME})")
        return sqlite3.connect(path, timeout=LOCK_TIMEOUT, isolation_level=None, check_same_thread=False)

    def _prepare(self) -> None:
        # Only read until the file is known to be ours to change.
        [(application, version, tables)] = self.query(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
        )
        if tables and application != schema.APPLICATION_ID:
            raise self.error(f"{FILE_NAME} belongs to another program")
        if version > schema.VERSION:
            raise self.error(f"written by a newer release (format {version}; this one reads up to {schema.VERSION})")

        with self._turn():
            self._enter_wal_mode()
            self._sql.execute("PRAGMA synchronous = FULL")
        if version < schema.VERSION:
            with self.transaction() as sql:
                schema.migrate(sql)

    def _enter_wal_mode(self) -> None:
        # SQLite does not wait for this lock by itself, and two processes may create a store at once.
        deadline = time.monotonic() + LOCK_TIMEOUT
        while True:
            try:
                self._sql.execute("PRAGMA journal_mode = WAL")
                return
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                    raise
            time.sleep(0.01)
