"""The SQLite file under a store: opened safely, shared between threads, its failures put into words."""

import sqlite3
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sync import repair, schema
from sync.errors import StoreError, describe
from sync.new_files import create_empty
from sync.schema import FILE_NAME

LOCK_TIMEOUT = 30.0  # seconds to wait for another thread's or process's transaction


class Database:
    """One connection, which threads use in turn.

    With `create`, a missing file is made and a damaged one is replaced. The call that meets damage still fails.
    """

    def __init__(self, directory: Path, *, create: bool) -> None:
        self.on_reopen: Callable[[], object] = lambda: None
        self._directory, self._path, self._create = directory, directory / FILE_NAME, create
        self._lock = threading.RLock()
        self._in_use = self._closed = self._found_wal = False
        self._sql: sqlite3.Connection | None = None
        self._inode: int | None = None
        if directory.is_file():
            raise self.error("is a file, not a folder")
        with suppress(_RepairedError):
            self.query("SELECT 1")

    def query(self, statement: str, *parameters: object) -> list[Any]:
        with self._turn() as sql:
            return sql.execute(statement, parameters).fetchall()

    @contextmanager
    def transaction(self, devices: Iterable[str] = ()) -> Iterator[sqlite3.Connection]:
        """Everything in the block is on disk when it ends, or nothing is. The lock covers all `devices`, and more."""
        with self._turn() as sql:
            # Taking the write lock first lets a transaction wait for another, where upgrading would fail.
            sql.execute("BEGIN IMMEDIATE")
            with sql:
                if self._inode != repair.inode(self._path):
                    raise self.error("was mended by another process meanwhile; try again")
                yield sql

    def tidy(self) -> None:
        """Fold the WAL into the file, so that even a plain copy of the file alone is seldom far behind."""
        self.query("PRAGMA wal_checkpoint(PASSIVE)")

    def error(self, reason: str) -> StoreError:
        return StoreError(f"store {self._directory}: {reason}")

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._disconnect()

    @contextmanager
    def _turn(self) -> Iterator[sqlite3.Connection]:
        if not self._lock.acquire(timeout=LOCK_TIMEOUT):
            raise self.error("locked by another thread")
        nested, self._in_use = self._in_use, True
        try:
            yield self._sql if nested and self._sql else self._connection()
        except sqlite3.Error as error:
            if not repair.is_damage(error):
                raise self.error(describe(error)) from error
            if nested:
                raise  # Nothing is mended under an open transaction.
            raise self._on_damage(describe(error)) from error
        finally:
            self._in_use = nested
            self._lock.release()

    def _on_damage(self, reason: str) -> StoreError:
        damaged = f"{FILE_NAME} is damaged: {reason}"
        if not self._create:
            return self.error(f"{damaged}; `pvscout run` or `collect` will set it aside and save what can be read")
        try:
            repair.replace_damaged(self._directory, self._inode, reason)
        except (OSError, sqlite3.Error) as error:
            return self.error(f"{damaged}; it cannot be replaced: {describe(error)}")
        self._disconnect()
        return _RepairedError(str(self.error(f"{damaged}; a new one has taken its place")))

    def _connection(self) -> sqlite3.Connection:
        if self._closed:
            raise self.error("is closed")
        if self._sql is None or self._inode != repair.inode(self._path):
            self._disconnect()
            try:
                self._sql = self._open()
            except OSError as error:
                raise self.error(f"cannot be opened: {describe(error)}") from error
            self.on_reopen()
        return self._sql

    def _disconnect(self) -> None:
        sql, self._sql = self._sql, None
        if sql is None:
            return
        # The last connection to close folds the WAL into the file, unless it is read-only. A reader must not.
        if self._create or not self._found_wal:
            sql.close()
            return
        with suppress(sqlite3.Error), closing(self._connect("ro")) as last:
            last.execute("PRAGMA user_version")
            sql.close()
        sql.close()

    def _open(self) -> sqlite3.Connection:
        if self._create:
            self._directory.mkdir(parents=True, exist_ok=True)
            repair.finish_interrupted(self._directory)
        elif not self._path.is_file():
            raise self.error(f"not found (there is no {FILE_NAME})")
        self._found_wal = (self._directory / f"{FILE_NAME}-wal").exists() and self._path.exists()
        # Only read until the file is known to be ours to change.
        with closing(self._connect("ro" if self._found_wal else "rwc")) as sql:
            self._inode = repair.inode(self._path)
            version = schema.check_format(sql, self.error)
            if self._create and version:
                repair.check(sql)

        sql = self._connect("rw")
        try:
            _enter_wal_mode(sql)
            sql.execute("PRAGMA synchronous = FULL")
            sql.execute("PRAGMA fullfsync = ON")  # On macOS, a plain flush stops at the drive's cache.
            if version < schema.VERSION:
                schema.migrate(sql)
        except sqlite3.Error:
            sql.close()
            raise
        return sql

    def _connect(self, mode: str) -> sqlite3.Connection:
        if mode == "rwc":
            create_empty(self._path)
        uri = address(self._path, mode)
        return sqlite3.connect(uri, uri=True, timeout=LOCK_TIMEOUT, isolation_level=None, check_same_thread=False)


def address(path: Path, mode: str) -> str:
    return f"file:{quote(bytes(path.absolute()), safe='')}?mode={mode}"


class _RepairedError(StoreError):
    """The call failed on damage, and the next one will find a sound file."""


def _enter_wal_mode(sql: sqlite3.Connection) -> None:
    # SQLite does not wait for this lock by itself, and two processes may create a store at once.
    deadline = time.monotonic() + LOCK_TIMEOUT
    while True:
        try:
            sql.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if repair.code(error) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
        time.sleep(0.01)
