"""Replacing a damaged store's file. The old one is kept, and a crash at any step is made good on the next opening."""

import shutil
import sqlite3
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from sync.errors import log
from sync.new_files import connect
from sync.root_error import PvscoutError
from sync.salvage import salvage
from sync.schema import FILE_NAME

_FILES = (f"{FILE_NAME}-wal", f"{FILE_NAME}-shm", FILE_NAME)
_REPLACEMENT = f"{FILE_NAME}.mended"  # has this name only once it is complete
_LOCK_TIMEOUT = 300.0  # seconds that another process may take to mend


class DamageError(PvscoutError, sqlite3.DatabaseError):
    """Damage that SQLite does not raise an error for."""


def code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF  # The higher bits give the detail.


def is_damage(error: sqlite3.Error) -> bool:
    garbled = isinstance(error, DamageError) or str(error).startswith("Could not decode to UTF-8")
    return garbled or code(error) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def check(sql: sqlite3.Connection) -> None:
    if sql.execute("PRAGMA quick_check(1)").fetchall() != [("ok",)]:
        raise DamageError("it fails SQLite's check")
    if sql.execute("SELECT 1 FROM records WHERE NOT json_valid(body) LIMIT 1").fetchall():
        raise DamageError("a record is garbled")


def inode(path: Path) -> int | None:
    try:
        return path.stat().st_ino
    except OSError:
        return None


def replace_damaged(directory: Path, damaged_inode: int | None, reason: str) -> None:
    with _alone(directory):
        if inode(directory / FILE_NAME) != damaged_inode:
            return  # Another process was first.
        scratch = directory / "mending"
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir()
        try:
            with _writers_held(directory / FILE_NAME):
                # Even reading can change a database and its WAL, so the work is done on a copy.
                for name in (f"{FILE_NAME}-wal", FILE_NAME):
                    with suppress(FileNotFoundError):
                        shutil.copyfile(directory / name, scratch / name)
                saved, waiting = salvage(scratch / FILE_NAME, scratch / _REPLACEMENT)
                (scratch / _REPLACEMENT).replace(directory / _REPLACEMENT)
                aside = _swap(directory)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    outcome = f"{saved} records were saved, {waiting} of them undelivered"
    log.warning("store %s: %s is damaged (%s) and is kept in %s; %s", directory, FILE_NAME, reason, aside.name, outcome)


def finish_interrupted(directory: Path) -> None:
    if (directory / _REPLACEMENT).exists():
        with _alone(directory):
            if (directory / _REPLACEMENT).exists():
                _swap(directory)


def _swap(directory: Path) -> Path:
    aside = Path(tempfile.mkdtemp(prefix=time.strftime("damaged-%Y%m%d-"), dir=directory))
    shutil.copymode(directory, aside)
    for name in _FILES:
        with suppress(FileNotFoundError):
            (directory / name).replace(aside / name)
    (directory / _REPLACEMENT).replace(directory / FILE_NAME)
    return aside


@contextmanager
def _alone(directory: Path) -> Iterator[None]:
    """An empty database is a lock that works on every system and dies with its process."""
    with closing(connect(directory / "mending.lock", timeout=_LOCK_TIMEOUT, isolation_level=None)) as lock:
        lock.execute("BEGIN EXCLUSIVE")
        yield


@contextmanager
def _writers_held(path: Path) -> Iterator[None]:
    """Keeps others from committing what the copy would miss. A file too broken to lock is too broken to write."""
    with closing(sqlite3.connect(path, isolation_level=None)) as sql:
        try:
            sql.execute("BEGIN IMMEDIATE")
        except sqlite3.Error as error:
            if not is_damage(error):
                raise
        yield
