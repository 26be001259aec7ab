"""Delimited text to columns of cells: finds the separator and the header, and knows nothing of their meaning."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from acquisition.errors import InputError
from acquisition.text import read_text

MAX_TITLE_LINES = 100
_SEPARATORS = ",;\t|"
_ROWS_AT_A_TIME = 20_000
_MAX_LINES_IN_A_ROW = 5  # a remark may wrap, but a stray quote swallows the rest of the file
_CELL_END = "\0"  # read_text lets none through
_STARTS_A_NUMBER = re.compile(r"[-+]?[.,]?\d")


@dataclass(frozen=True)
class Table:
    path: Path
    separator: str
    header: list[str]
    subheader: list[str]  # the row of units under the header; blank cells if there is none
    misshapen: int  # rows left out for having more cells than the header
    packed_columns: list[list[str]]  # cells joined into blocks: a string for each would take ten times the memory

    def column(self, index: int) -> list[str]:
        return [cell.strip() for block in self.packed_columns[index] for cell in block.split(_CELL_END)]


def read_table(path: Path, is_header: Callable[[list[str]], bool], expected: str) -> Table:
    """The table under the first line that `is_header` accepts. `expected` describes that line in an error."""
    text = read_text(path)
    try:
        for number, line in enumerate(islice(_lines(text), MAX_TITLE_LINES)):
            for separator in sorted(_SEPARATORS, key=line.count, reverse=True):
                header = [cell.strip() for cell in next(_rows(iter([line]), separator), [])]
                if is_header(header):
                    return _collect(path, separator, header, _rows(islice(_lines(text), number + 1, None), separator))
    except csv.Error as error:
        raise InputError(path, f"is not a table: {error}") from None
    raise InputError(path, f"has no header with {expected}")


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r".+\n?", text))


def _rows(lines: Iterator[str], separator: str) -> Iterator[list[str]]:
    for row in csv.reader(lines, delimiter=separator, skipinitialspace=True):
        content = "".join(row)
        if content.count("\n") > _MAX_LINES_IN_A_ROW:
            raise csv.Error("a quotation mark is never closed")
        if content.strip():
            yield row


def _collect(path: Path, separator: str, header: list[str], rows: Iterator[list[str]]) -> Table:
    width = len(header)
    columns: list[list[str]] = [[] for _ in header]
    subheader = [""] * width
    kept = misshapen = 0
    while block := list(islice(rows, _ROWS_AT_A_TIME)):
        fitting = [(row + [""] * width)[:width] for row in block if not "".join(row[width:]).strip()]
        misshapen += len(block) - len(fitting)
        fitting = [row for row in fitting if row != header]  # files joined end to end repeat it
        if not kept and fitting and _is_subheader(fitting[0]):
            subheader = [cell.strip() for cell in fitting.pop(0)]
        kept += len(fitting)
        for column, cells in zip(columns, zip(*fitting, strict=True), strict=False):
            column.append(_CELL_END.join(cells))
    if misshapen > kept:
        raise InputError(path, f"most rows have more cells than the header's {width}; is {separator!r} also in values?")
    if not kept:
        raise InputError(path, "has a header but no rows")
    return Table(path, separator, header, subheader, misshapen, columns)


def _is_subheader(row: list[str]) -> bool:
    return not any(_STARTS_A_NUMBER.match(cell.strip()) for cell in row)
