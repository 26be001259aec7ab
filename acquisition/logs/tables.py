"""Tables that are no time series, such as I-V curves and lists of failures."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from acquisition.errors import InputError
from acquisition.logs.grid import Grid, read_grid
from acquisition.logs.names import unit_of_measure

_OTHER_MEASURES = ("s", "min", "h", "d", "-", "--", "\u2013", "\u2014")  # a dash stands for none


@dataclass(frozen=True)
class Table:
    """Columns are asked for by their name in `header`, in any letter case, or by their place."""

    path: Path
    header: tuple[str, ...]
    units: tuple[str, ...]  # the row under the header; blank cells if there is none
    _grid: Grid

    def text(self, column: str | int) -> list[str]:
        """The cells of a column, given by its header or its number from 0."""
        return list(self._grid.cells(self._place(column)))

    def numbers(self, column: str | int) -> NDArray[np.float64]:
        """NaN where a cell holds no number. A column of nothing but text is an InputError."""
        place = self._place(column)
        name = self.header[place]
        values, unreadable = self._parsed(place)
        if unreadable and np.isnan(values).all():
            raise InputError(self.path, f"column {name!r} holds no numbers, only cells such as {min(unreadable)!r}")
        return values

    def unreadable(self, column: str | int) -> Counter[str]:
        """The cells that are neither numbers nor left blank."""
        return self._parsed(self._place(column))[1]

    def _parsed(self, place: int) -> tuple[NDArray[np.float64], Counter[str]]:
        return self._grid.numbers(place, self.header[place], self._grid.decimal_mark(list(range(len(self.header)))))

    def _place(self, column: str | int) -> int:
        for place, name in enumerate(self.header):
            if column == place or str(column).casefold() == name.casefold():
                return place
        raise InputError(self.path, f"has no column {column!r}, only {', '.join(self.header)}")


def read_table(path: Path) -> Table:
    """Read delimited text or a workbook, with or without titles and a row of units. Raises InputError."""
    grid = read_grid(path, _are_units)
    if grid.misshapen:
        raise InputError(path, f"rows with more cells than the header: {grid.misshapen}")
    has_units = len(grid.heading) > 1 and _are_units(grid.heading[-1]) and any(grid.heading[-2][1:])
    header, units = grid.heading[-2:] if has_units else (grid.heading[-1], [""] * len(grid.packed))
    return Table(path, tuple(header), tuple(units), grid)


def _are_units(row: list[str]) -> bool:
    cells = [cell.strip() for cell in row if cell.strip()]
    return all(cell[0] in "[(" or unit_of_measure(cell) or cell in _OTHER_MEASURES for cell in cells)
