"""A workbook's rows, read in a process of its own.

calamine allocates every cell up to the farthest one, and may abort the process if that fails. Each of its formats has
its own ways to claim a vast sheet in a few bytes, and one cap on memory meets them all.
"""

import json
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from acquisition.errors import InputError
from acquisition.files import opened

MAX_WORKBOOK_BYTES = 64 * 2**20
MAX_UNPACKED_BYTES = 2**30
MAX_MEMORY_BYTES = 2 * 2**30

_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_READER = Path(__file__).with_name("workbook_reader.py")


def is_workbook(path: Path) -> bool:
    """By its content, as portals often give a file the wrong suffix."""
    with opened(path) as file:
        return file.read(4) in _MARKS


def workbook_rows(path: Path) -> Iterator[list[str]]:
    with opened(path, MAX_WORKBOOK_BYTES) as file:
        if _unpacked_size(file) > MAX_UNPACKED_BYTES:
            raise InputError(path, f"unpacks past the limit of {MAX_UNPACKED_BYTES >> 20} MB; save it as CSV")
        # Run by its path, the reader does not import this package. -P keeps our numbers.py from hiding Python's.
        command = [sys.executable, "-P", str(_READER), str(MAX_MEMORY_BYTES)]
        with subprocess.Popen(command, stdin=file, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as reader:
            try:
                yield from _rows(path, reader)
            finally:
                reader.kill()


def _rows(path: Path, reader: subprocess.Popen[bytes]) -> Iterator[list[str]]:
    for line in reader.stdout or ():
        if line.endswith(b"\n"):  # The last may be cut short by the reader's death.
            if isinstance(row := json.loads(line), str):
                raise InputError(path, row)
            yield row
    if reader.wait():
        raise InputError(
            path,
            f"is damaged, or needs memory past the limit of {MAX_MEMORY_BYTES >> 20} MB; "
            "delete any cells far from the table, or save it as CSV",
        )


def _unpacked_size(file: BinaryIO) -> int:
    """0 for an .xls, which is not packed, and for damage, which the reader will name."""
    with suppress(zipfile.BadZipFile, NotImplementedError, ValueError), zipfile.ZipFile(file) as archive:
        return sum(member.file_size for member in archive.infolist())
    return 0
