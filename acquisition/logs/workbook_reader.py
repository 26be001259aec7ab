"""The process that workbook.py starts, with a workbook as its input and a cap on memory as its argument.

It prints a line of JSON for each row, or one string that says why it cannot.
"""

import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from typing import BinaryIO

from python_calamine import CalamineError, CalamineWorkbook


def _rows(file: BinaryIO) -> Iterator[list[str]]:
    """The largest sheet, and any others that start with the same row, as a sheet for each month does."""
    file.seek(0)
    workbook = CalamineWorkbook.from_filelike(file)
    sheets = [sheet for sheet in map(workbook.get_sheet_by_name, workbook.sheet_names) if sheet.height]
    if not sheets:
        return
    largest = max(sheets, key=lambda sheet: sheet.height * sheet.width)
    for sheet in sheets:
        if sheet.to_python(nrows=1) == largest.to_python(nrows=1):
            yield from filter(any, ([_spell(cell) for cell in row] for row in sheet.iter_rows()))


def _spell(cell: object) -> str:
    if isinstance(cell, timedelta):
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).replace("\0", "")


def _cap_memory(size: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # A lower cap is in force, or the system has none.
            resource.setrlimit(resource.RLIMIT_AS, (size, size))


if __name__ == "__main__":
    _cap_memory(int(sys.argv[1]))
    try:
        sys.stdout.writelines(f"{json.dumps(row)}\n" for row in _rows(sys.stdin.buffer))
    except CalamineError as error:
        if "Cell limit" in str(error):  # Newer versions see the want of memory coming.
            raise MemoryError from error
        print(json.dumps(f"is not a readable workbook: {error}"))
