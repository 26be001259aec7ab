"""A text file or a workbook as rows of cells, none of them blank."""

import csv
import re
from collections.abc import Iterable, Iterator
from datetime import timedelta
from itertools import chain, islice
from pathlib import Path

from acquisition.errors import InputError
from acquisition.text import opened, read_lines

Row = list[str]

SAMPLE_ROWS = 400  # enough to see past any title
_SEPARATORS = "\t;|,"  # a comma last, as it may be a decimal mark
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MAX_WORKBOOK_BYTES = 64 * 2**20
_MAX_LINES_IN_A_ROW = 5  # a remark may wrap, but a stray quote swallows the rest of the file
_VALUE = re.compile(
    r"['(−+-]?[.,]?\d[-+−\d .,:/'’()%_etzh\u00a0\u202f]*(?:[ap]\.? ?m\.?|dst|utc|gmt)?[-+\d: ]*"
    r"|(?:[a-z]+,? )?(?:\d\d?[-/. ]*)?(?:jan|feb|m[aä]r|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz]|ene|abr|ago|dic)"
    r"[a-z]*[-/., ]*\d\d?[-\d .,:/]*(?:[ap]\.? ?m\.?)?",
    re.IGNORECASE,
)


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number, a date or a time."""
    return bool(_VALUE.fullmatch(cell.strip()))


def read_rows(path: Path) -> tuple[Iterator[Row], str | None]:
    """The rows, and the decimal mark if the format implies one."""
    with opened(path, max_bytes=2**62) as file:
        is_workbook = file.read(4) in _WORKBOOK_MARKS  # portals often give a file the wrong suffix
    if is_workbook:
        return _workbook_rows(path), "."
    lines = read_lines(path)
    sample = list(islice(lines, SAMPLE_ROWS))
    separator = max(_SEPARATORS, key=lambda separator: _fit(sample, separator))
    if separator not in "".join(sample) or _fit(sample, separator)[0] == 0 < _fit(sample, " ")[0]:
        separator = " "
    return _text_rows(path, chain(sample, lines), separator), "." if separator == "," else None


def _fit(lines: list[str], separator: str) -> tuple[int, int]:
    """How many values, and how many rows, a separator parts cleanly."""
    try:
        rows = [row for row in _split(lines, separator) if len(row) > 1]
    except csv.Error:
        return 0, 0
    return sum(is_value(cell) for row in rows[:150] for cell in row[:12]), len(rows)


def _split(lines: Iterable[str], separator: str) -> Iterator[Row]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _text_rows(path: Path, lines: Iterable[str], separator: str) -> Iterator[Row]:
    try:
        for row in _split(lines, separator):
            content = "".join(row)
            if content.count("\n") > _MAX_LINES_IN_A_ROW:
                raise csv.Error("a quotation mark is never closed")
            if content.strip():
                yield row
    except csv.Error as error:
        raise InputError(path, f"is not a table: {error}") from None


def _workbook_rows(path: Path) -> Iterator[Row]:
    """The largest sheet, and any others that start with the same row, as a sheet for each month does."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with opened(path, _MAX_WORKBOOK_BYTES) as file:
            workbook = CalamineWorkbook.from_filelike(file)
            sheets = [sheet for sheet in map(workbook.get_sheet_by_name, workbook.sheet_names) if sheet.height]
    except CalamineError as error:
        raise InputError(path, f"is not a readable workbook: {error}") from None
    if not sheets:
        raise InputError(path, "is empty")
    largest = max(sheets, key=lambda sheet: sheet.height * sheet.width)
    for sheet in sheets:
        if sheet.to_python(nrows=1) == largest.to_python(nrows=1):
            yield from filter(any, ([_spell(cell) for cell in row] for row in sheet.iter_rows()))


def _spell(cell: object) -> str:
    if isinstance(cell, timedelta):
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).replace("\0", "")
