"""A store in one file. It is a store's database, with the other files of the folder packed into a table."""

import os
import sqlite3
import tempfile
import time
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path

from sync import repair, schema
from sync.card import mark_as_backup
from sync.database import Database, address
from sync.errors import StoreError, describe
from sync.new_files import connect
from sync.schema import FILE_NAME


def write_backup(directory: Path, out: Path, files: Iterable[Path] = ()) -> int:
    """Safe while the store is in use. Only a whole, checked backup replaces `out`. Returns its count of records."""
    if out.resolve().parent == directory.resolve() and out.name.startswith(FILE_NAME):
        raise StoreError(f"{out}: this is the store itself; name another file")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=out.parent, prefix=f".{out.name}-") as scratch:
            draft = Path(scratch, FILE_NAME)
            with closing(_copy(directory / FILE_NAME, draft)) as sql, sql:
                repair.check(sql)
                mark_as_backup(sql)
                [(count,)] = sql.execute("SELECT count(*) FROM records")
                sql.execute("CREATE TABLE packed_files (name TEXT PRIMARY KEY, content BLOB NOT NULL)")
                for path in files:
                    with suppress(FileNotFoundError):  # A running service may remove a picture meanwhile.
                        row = (path.relative_to(directory).as_posix(), _content(path, Path(scratch, "other.db")))
                        sql.execute("INSERT INTO packed_files VALUES (?, ?)", row)
            draft.replace(out)
    except (OSError, sqlite3.Error) as error:
        raise StoreError(f"{out}: no backup of {directory} was written: {describe(error)}") from error
    return int(count)


def restore_backup(backup: Path, directory: Path, tied: Iterable[str] = ()) -> Path | None:
    """Nothing may use the store meanwhile. Returns the folder into which its database was moved, if it had one.

    The files that are `tied` to the records move too. Others are only added to.
    """
    if not backup.is_file():
        raise StoreError(f"{backup}: no such file")
    try:
        directory.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=directory, prefix="restoring-") as scratch:
            with closing(_copy(backup, draft := Path(scratch, FILE_NAME))) as sql, sql:
                if not schema.check_format(sql, lambda reason: StoreError(f"{backup}: {reason}")):
                    raise StoreError(f"{backup}: holds no store")
                repair.check(sql)
                mark_as_backup(sql)
            aside = _set_aside(directory, [FILE_NAME, *tied])
            draft.replace(directory / FILE_NAME)
    except (OSError, sqlite3.Error) as error:
        raise StoreError(f"{backup}: cannot be restored: {describe(error)}") from error
    return aside


def unpack_files(database: Database, directory: Path) -> None:
    """For a store that was a backup until now. A file that is there already is newer, and stays."""
    packed = "SELECT 1 FROM sqlite_master WHERE name = 'packed_files'"
    if not database.query(packed):
        return
    with database.transaction() as sql:
        for name, content in sql.execute("SELECT * FROM packed_files") if sql.execute(packed).fetchall() else ():
            path = (directory / name).resolve()
            if path.is_relative_to(directory.resolve()) and not path.exists():
                try:
                    _write_whole(path, content)
                except OSError as error:
                    raise database.error(f"{name} cannot be unpacked from the backup: {describe(error)}") from error
        sql.execute("DROP TABLE IF EXISTS packed_files")


def _copy(source: Path, target: Path) -> sqlite3.Connection:
    copy = connect(target)
    try:
        with closing(sqlite3.connect(address(source, "ro"), uri=True, timeout=30)) as original:
            original.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")  # So that the one file is all of it.
    except sqlite3.Error:
        copy.close()
        raise
    return copy


def _content(path: Path, scratch: Path) -> bytes:
    if path.suffix != ".db" or not path.exists():
        return path.read_bytes()
    _copy(path, scratch).close()
    return scratch.read_bytes()


def _set_aside(directory: Path, names: list[str]) -> Path | None:
    if not (old := [path for name in names for path in directory.glob(f"{name}*")]):
        return None
    aside = Path(tempfile.mkdtemp(prefix=time.strftime("replaced-%Y%m%d-"), dir=directory))
    for path in old:
        path.replace(aside / path.name)
    return aside


def _write_whole(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with (draft := path.with_name(f"{path.name}.part")).open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
