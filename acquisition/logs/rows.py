"""A text file or a workbook as rows of cells, none of them blank."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from acquisition.errors import InputError
from acquisition.logs.numbers import narrowed
from acquisition.logs.workbook import is_workbook, workbook_rows
from acquisition.text import read_lines, spelling_warnings

Row = list[str]

MAX_COLUMNS = 16_384  # as in a spreadsheet
SAMPLE_ROWS = 400  # enough to see past any title
_SAMPLE_CHARACTERS = 2**21
_SEPARATORS = "\t;|,"  # a comma last, as it may be a decimal mark
_MAX_LINES_IN_A_ROW = 5  # a remark may wrap, but a stray quote swallows the rest of the file
_LONGEST_VALUE = 100  # characters; the pattern backtracks
_VALUE = re.compile(
    r"['(−+-]?[.,]?\d[-+−\d .,:/'’()%_etzh\u00a0\u202f]*(?:[ap]\.? ?m\.?|dst|utc|gmt)?[-+\d: ]*"
    r"|(?:[a-z]+,? )?(?:\d\d?[-/. ]*)?(?:jan|feb|m[aä]r|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz]|ene|abr|ago|dic)"
    r"[a-z]*[-/., ]*\d\d?[-\d .,:/]*(?:[ap]\.? ?m\.?)?",
    re.IGNORECASE,
)


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number, a date or a time."""
    return bool(len(cell := cell.strip()) <= _LONGEST_VALUE and _VALUE.fullmatch(narrowed(cell)))


def read_rows(path: Path, separator: str | None = None) -> tuple[Iterator[Row], str | None]:
    """The rows, and the decimal mark if the format implies one."""
    if is_workbook(path):
        return workbook_rows(path), "."
    lines = read_lines(path)
    sample = _sample(lines)
    separator = separator or _separator(sample)
    return _text_rows(path, chain(sample, lines), separator), "." if separator == "," else None


def name_warnings(path: Path, names: Iterable[str]) -> list[str]:
    """Of names that may be misread. A workbook states its encoding, so none of its names is."""
    return [] if is_workbook(path) else spelling_warnings(path, names)


def _sample(lines: Iterator[str]) -> list[str]:
    sample, size = list[str](), 0
    while len(sample) < SAMPLE_ROWS and size < _SAMPLE_CHARACTERS and (line := next(lines, "")):
        sample.append(line)
        size += len(line)
    return sample


def _separator(sample: list[str]) -> str:
    best = max(_SEPARATORS, key=lambda separator: _fit(sample, separator))
    return " " if best not in "".join(sample) or _fit(sample, best)[0] == 0 < _fit(sample, " ")[0] else best


def _fit(lines: list[str], separator: str) -> tuple[int, int]:
    """How many values, and how many rows, a separator parts cleanly."""
    try:
        rows = [row[:12] for row in _split(lines, separator) if len(row) > 1]
    except csv.Error:
        return 0, 0
    return sum(is_value(cell) for row in rows[:150] for cell in row), len(rows)


def _split(lines: Iterable[str], separator: str) -> Iterator[Row]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _text_rows(path: Path, lines: Iterable[str], separator: str) -> Iterator[Row]:
    try:
        for row in _split(lines, separator):
            if len(row) > MAX_COLUMNS:
                raise InputError(path, f"has a row past the limit of {MAX_COLUMNS:,} columns")
            content = "".join(row)
            if content.count("\n") > _MAX_LINES_IN_A_ROW:
                raise csv.Error("a quotation mark is never closed")
            if content.strip():
                yield row
    except csv.Error as error:
        raise InputError(path, f"is not a table: {error}") from None
