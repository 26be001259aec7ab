"""New database files that the service and the people in its group can all write."""

import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Any


def create_empty(path: Path) -> None:
    """SQLite would give a new file no write permission for the group, whatever the umask allows."""
    with suppress(OSError):  # It exists, or SQLite is about to say what is wrong.
        path.touch(exist_ok=False)


def connect(path: Path, **options: Any) -> sqlite3.Connection:
    create_empty(path)
    connection: sqlite3.Connection = sqlite3.connect(path, **options)
    return connection
