"""Which watched files have changed since they were last read."""

import os
from collections.abc import Iterable
from pathlib import Path

from sync import Store


def changed(store: Store, paths: Iterable[Path]) -> list[Path]:
    current = {path: version(path) for path in paths}  # A slow card or share must not hold up the store.
    with store.transaction() as transaction:
        return [path for path, now in current.items() if transaction.get_state(key(path)) != now]


def versions(paths: Iterable[Path]) -> dict[str, str]:
    """The state to store. Take it before reading, so that a file which is still being written is read again."""
    return {key(path): version(path) for path in paths}


def key(path: Path) -> str:
    return f"replayed:{os.fsencode(path.absolute())!r}"


def version(path: Path) -> str:
    try:
        status = path.stat()
    except OSError:
        return "missing"
    return f"{status.st_size}:{status.st_mtime_ns}"
