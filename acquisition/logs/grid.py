"""Rows parted into a heading and columns of cells. Knows nothing of their meaning."""

import unicodedata
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from acquisition.errors import InputError
from acquisition.logs.numbers import AmbiguousNumberError, decimal_mark, narrowed, parse_numbers
from acquisition.logs.rows import SAMPLE_ROWS, Row, is_value, read_rows

MAX_ROWS = 20_000_000
MAX_CELLS = 200_000_000

_CELLS_AT_A_TIME = 100_000
_CELL_END = "\0"  # no row holds one


@dataclass(frozen=True)
class Grid:
    path: Path
    heading: list[Row]  # all that stands above the data: titles, names and units, each as wide as the data
    misshapen: int  # rows left out for having more cells than the heading
    implied_mark: str | None
    packed: list[list[bytes]]  # each column in compressed blocks: a string a cell would take thirty times the memory

    def cells(self, column: int) -> Iterator[str]:
        """With accents composed, as a Mac may save them apart from their letters."""
        return chain.from_iterable(self._blocks(column, partial(unicodedata.normalize, "NFC")))

    def decimal_mark(self, columns: list[int]) -> str | None:
        """The mark that these columns show, or else the one that the format implies."""
        return self._shown_mark(columns) or self.implied_mark

    def numbers(self, column: int, name: str, usual_mark: str | None) -> tuple[NDArray[np.float64], Counter[str]]:
        """A column's values, NaN where there is none, and the cells that are neither numbers nor left blank."""
        mark = self._shown_mark([column]) or usual_mark
        parts, unreadable = [], Counter[str]()
        try:
            for block in self._blocks(column, narrowed):
                values, others = parse_numbers(block, mark)
                parts.append(values)
                unreadable.update(others)
        except AmbiguousNumberError as error:
            reason = (
                f"cannot tell whether {error} in {name!r} has decimals or thousands; save it with no thousands marks"
            )
            raise InputError(self.path, reason) from None
        return np.concatenate(parts), unreadable

    def _blocks(self, column: int, respell: Callable[[str], str]) -> Iterator[list[str]]:
        for block in self.packed[column]:
            yield list(map(str.strip, respell(zlib.decompress(block).decode()).split(_CELL_END)))

    def _shown_mark(self, columns: list[int]) -> str | None:
        blocks = (block for column in columns for block in self._blocks(column, narrowed))
        return decimal_mark(chain.from_iterable(block for block in blocks if _has_marks("".join(block))))


def read_grid(path: Path, is_subheading: Callable[[Row], bool] = bool) -> Grid:
    """`is_subheading` tells a row under the names from a first row of data that lacks its values."""
    rows, implied_mark = read_rows(path)
    sample = list(islice(rows, SAMPLE_ROWS))
    if not sample:
        raise InputError(path, "is empty")
    start = _first_data_row(sample, is_subheading)
    if start == 0:
        raise InputError(path, "has no header above its values")
    return packed_grid(path, sample[:start], chain(sample[start:], rows), implied_mark)


def packed_grid(path: Path, above: list[Row], rows: Iterator[Row], implied_mark: str | None) -> Grid:
    width = max(map(extent, above))
    heading = [[cell.strip() for cell in _padded(row, width)] for row in above]
    repeats = {tuple(_padded(row, width)) for row in above}  # files joined end to end repeat the heading
    first_cells = {row[0] for row in repeats}

    packed: list[list[bytes]] = [[] for _ in range(width)]
    kept = misshapen = 0
    while block := list(islice(rows, 1 + _CELLS_AT_A_TIME // width)):
        fitting = [row if len(row) == width else _padded(row, width) for row in block if not _overflows(row, width)]
        misshapen += len(block) - len(fitting)
        fitting = [row for row in fitting if row[0] not in first_cells or tuple(row) not in repeats]
        kept += len(fitting)
        if kept > MAX_ROWS or kept * width > MAX_CELLS:
            raise InputError(path, f"is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells; split it")
        for column, cells in zip(packed, zip(*fitting, strict=True), strict=False):
            column.append(zlib.compress(_CELL_END.join(cells).encode(), level=1))
    if misshapen > kept:
        raise InputError(path, f"most rows have more cells than the header's {width}; is the separator also in values?")
    if not kept:
        raise InputError(path, "has a header but no rows")
    return Grid(path, heading, misshapen, implied_mark, packed)


def _first_data_row(rows: list[Row], is_subheading: Callable[[Row], bool]) -> int:
    """The first row that is shaped like most of the rest, under a row wide enough to name its cells."""
    places = [{column for column, cell in enumerate(row[:12]) if is_value(cell)} for row in rows]
    counts = Counter(chain.from_iterable(places))
    if not counts:
        extents = [extent(row) for row in rows]
        return extents.index(max(extents)) + 1
    key = min(column for column, count in counts.items() if count >= 0.6 * max(counts.values()))
    data = [index for index, columns in enumerate(places) if key in columns]
    width = Counter(extent(rows[index]) for index in reversed(data)).most_common(1)[0][0]
    names = next((i for i, row in enumerate(rows) if key not in places[i] and extent(row) >= width), -1)
    start = next((index for index in data if index > names), data[0])
    while start - 1 > names >= 0:  # a first row may lack just that cell, or have it spoilt
        above, blank = rows[start - 1], not "".join(rows[start - 1][key : key + 1])
        if not (places[start - 1] <= places[start] if places[start - 1] else blank and not is_subheading(above)):
            break
        start -= 1
    return start


def _has_marks(text: str) -> bool:
    return "." in text or "," in text


def extent(row: Row) -> int:
    """How many cells it has, up to the last that is not blank."""
    return max((place for place, cell in enumerate(row, 1) if cell.strip()), default=0)


def _overflows(row: Row, width: int) -> bool:
    return len(row) > width and bool("".join(row[width:]).strip())


def _padded(row: Row, width: int) -> Row:
    return (row + [""] * width)[:width]
