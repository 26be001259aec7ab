"""Finding and opening users' files, whatever they turn out to be."""

import os
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from acquisition.errors import InputError

MAX_FOLDER_DEPTH = 64


def walk(root: Path, wanted: Callable[[str], bool]) -> Iterator[Path]:
    """The files with wanted names. Links to folders are not followed.

    A folder that lies too deep is given itself, so that opening it tells the user.
    """
    for folder, subfolders, names in os.walk(root):
        subfolders[:] = filter(_visible, subfolders)
        if len(Path(folder).relative_to(root).parts) > MAX_FOLDER_DEPTH:
            subfolders.clear()
            yield Path(folder)
        else:
            yield from (Path(folder, name) for name in names if _visible(name) and wanted(name))


@contextmanager
def opened(path: Path, max_bytes: int | None = None) -> Iterator[BinaryIO]:
    """The open file. Whatever keeps it from being read becomes an InputError."""
    try:
        with open_regular(path, max_bytes) as file:
            yield file
    except FileNotFoundError:
        raise InputError(path, "no such file") from None
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}") from None


def open_regular(path: Path, max_bytes: int | None = None) -> BinaryIO:
    """Looks before it opens: a pipe would block, and a device may never end. Raises InputError and OSError."""
    status = path.stat()
    if stat.S_ISDIR(status.st_mode):
        if len(path.parts) > MAX_FOLDER_DEPTH:
            raise InputError(path, f"is a folder past the limit of {MAX_FOLDER_DEPTH} levels")
        raise InputError(path, "is a folder, not a file")
    if not stat.S_ISREG(status.st_mode):
        raise InputError(path, "is a pipe or a device, not a file")
    if max_bytes is not None and status.st_size > max_bytes:
        raise InputError(path, f"is past the limit of {max_bytes >> 20} MB")
    return path.open("rb")


def _visible(name: str) -> bool:
    # A memory card that has been in a Mac holds "._" twins of every file, and a ".Trashes" folder.
    return not name.startswith(".")
