"""I-V curves as tracers save them: a point a row under any preamble, or a curve a row."""

import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from acquisition.errors import InputError
from acquisition.logs.grid import extent, packed_grid
from acquisition.logs.header import clock_role
from acquisition.logs.names import squeezed, understand, words
from acquisition.logs.numbers import AmbiguousNumberError, decimal_mark, narrowed, parse_numbers
from acquisition.logs.rows import Row, is_value, read_rows
from acquisition.logs.series import Array

_log = logging.getLogger(__name__)

MAX_CHARACTERS = 50_000_000
_FEWEST_POINTS = 8
_NAMES = {
    "v": "v u volt volts voltage voltages voltaje tension tensao tensione spannung",
    "a": "i a amps amperes current currents corriente corrente courant intensidad strom",
}
_OPENERS = ("iv", "curve", "raw", "measured", "module", "string", "pv", "dc")  # as in "Measured voltage"
_LABELS = ("id", "name", "curve", "curveid", "sweep", "string", "module", "moduleid", "tmst")
_PREFIXES = {"m": 1e-3, "k": 1e3, "u": 1e-6, "μ": 1e-6}
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan")


@dataclass(frozen=True)
class Sweep:
    """In V, A and W/m². `irradiance` has as many readings as the file gives."""

    voltage: Array
    current: Array
    irradiance: Array
    name: str = ""  # its time or id, where a file has several


def read_curves(path: Path) -> list[Sweep]:
    """Raises InputError."""
    rows, mark = _rows(path, None)
    if not (sweeps := _sweeps(path, rows, mark)):
        # The separator within a cell's list may have been taken for the table's.
        sweeps = next(filter(None, (_sweeps(path, *_rows(path, each)) for each in ",\t")), [])
    if not sweeps:
        named = max(rows, key=lambda row: len(_axes(row)), default=[])
        if len(_axes(named)) == 2:
            raise InputError(path, "has a header but no rows")
        lacking = "current" if "v" in _axes(named) else "voltage"
        raise InputError(path, f"has no {lacking} column, only {', '.join(named)[:200]}" if rows else "is empty")
    return sweeps


def read_curve(path: Path) -> tuple[Array, Array]:
    """Voltage in V and current in A of a file's first curve. Raises InputError."""
    first = read_curves(path)[0]
    return first.voltage, first.current


def _rows(path: Path, separator: str | None) -> tuple[list[Row], str | None]:
    rows, mark = read_rows(path, separator)
    kept, size = [], 0
    for row in rows:
        kept.append(row)
        if (size := size + len(row) + sum(map(len, row))) > MAX_CHARACTERS:
            raise InputError(path, f"is past the limit of {MAX_CHARACTERS:,} characters for curves; split it")
    return kept, mark


def _sweeps(path: Path, rows: list[Row], mark: str | None) -> list[Sweep]:
    headers = [place for place, row in enumerate(rows) if not any(map(is_value, row)) and not _is_long(row)]
    for place in headers[:20]:
        if place + 1 < len(rows) and _in_a_row(rows[place], rows[place + 1], mark):
            return list(_row_by_row(rows[place], rows[place + 1 :], mark))
    # A preamble's summary may name a voltage and a current too, but it has fewer rows than the points.
    named = [place for place in headers if len(_axes(rows[place])) == 2]
    if not named:
        return []
    start = min(pairwise([*named, len(rows)]), key=lambda span: span[0] - span[1])[0]
    start = max((place for place in named if place == start - 1), default=start)  # that was the row of units
    start = next(place for place in named if rows[place] == rows[start])
    return _point_by_point(path, rows[:start], rows[start:], mark) if start + 1 < len(rows) else []


def _is_long(row: Row) -> bool:
    return any(len(cell) > 300 for cell in row)


@lru_cache(maxsize=2**14)
def _axis(header: str) -> str | None:
    name = [word for word in words(re.sub(r"(?i)\bi-v\b", "", header)) if word not in _OPENERS]
    return next((axis for axis, names in _NAMES.items() if name and name[0] in names.split()), None)


def _axes(header: Row) -> dict[str, list[int]]:
    """The columns of voltage and of current."""
    found: dict[str, list[int]] = {}
    for column, name in enumerate(header):
        if axis := _axis(name):
            found.setdefault(axis, []).append(column)
    return found


def _scale(header: str, axis: str) -> float:
    return next((_PREFIXES[w[0]] for w in words(header.lower()) if w[1:] == axis and w[0] in _PREFIXES), 1)


def _is_light(header: str) -> bool:
    return bool((meaning := understand(header)) and meaning.quantity == "irradiance")


def _numbers(cells: list[str], mark: str | None) -> Array:
    cells = [narrowed(cell).strip() for cell in cells]
    with suppress(AmbiguousNumberError):
        return parse_numbers(cells, decimal_mark(iter(cells)) or mark)[0]
    return np.full(len(cells), np.nan)


def _point_by_point(path: Path, preamble: list[Row], rows: list[Row], mark: str | None) -> list[Sweep]:
    heading = rows[:2] if len(rows) > 2 and not any(map(is_value, rows[1])) else rows[:1]
    grid = packed_grid(path, heading, iter(rows[len(heading) :]), mark)
    names = [" ".join(cells).strip() for cells in zip(*grid.heading, strict=True)]
    # A tracer may add the curve as corrected to standard conditions; the measured one comes first.
    columns = {axis: found[0] for axis, found in _axes(heading[0]).items()}
    mark = grid.decimal_mark(list(columns.values()))

    def values(axis: str, quantity: str) -> Array:
        read, lost = grid.numbers(columns[axis], names[columns[axis]], mark)
        if lost:
            _log.warning("%s: %s cells that are no number, such as %r: %d", path, quantity, min(lost), lost.total())
        return read * _scale(names[columns[axis]], axis)

    voltage, current = values("v", "voltage"), values("a", "current")
    light = next((grid.numbers(n, name, mark)[0] for n, name in enumerate(names) if _is_light(name)), None)
    stated = _stated_light(preamble, mark)
    parts = _one_after_another(voltage)
    return [
        Sweep(voltage[part], current[part], stated if light is None else light[part], str(n) * (len(parts) > 1))
        for n, part in enumerate(parts, 1)
    ]


def _stated_light(preamble: list[Row], mark: str | None) -> Array:
    """Beside its name, or under it."""
    for row, below in pairwise([*preamble[:400], []]):
        cells = [part for cell in row for part in re.split("[:=]", cell)] if len(row) < 3 else row
        for column, name in enumerate(cells):
            if _is_light(name.strip(" #:")):
                for cell in (*cells[column + 1 : column + 2], *below[column : column + 1]):
                    if number := re.fullmatch(r"\s*([\d.,]+)\s*(?:W.*)?", cell):
                        return _numbers([number[1]], mark)
    return np.zeros(0)


def _one_after_another(voltage: Array) -> list[slice]:
    """Between sweeps the voltage leaps back. Points in no order leap too often to be taken for that."""
    known = voltage[np.isfinite(voltage)]
    half = np.ptp(known) / 2 if known.size else np.inf
    edges = [0, *np.flatnonzero(np.abs(np.diff(voltage)) > 1.5 * half) + 1, voltage.size]
    parts = [slice(*span) for span in pairwise(edges)]
    are_sweeps = all(
        voltage[part].size >= _FEWEST_POINTS
        and abs(np.nansum(np.diff(voltage[part]))) > max(half, 0.5 * np.nansum(np.abs(np.diff(voltage[part]))))
        for part in parts
    )
    return parts if are_sweeps else [slice(None)]


def _row_by_row(header: Row, rows: list[Row], mark: str | None) -> Iterator[Sweep]:
    light = [column for column, name in enumerate(header) if _is_light(name)][:1]
    labels = [column for column, name in enumerate(header) if clock_role(name) or squeezed(name) in _LABELS]
    for number, row in enumerate((row for row in rows if row != header), 1):
        name = " ".join(row[column].strip() for column in labels if column < len(row)).strip() or str(number)
        voltage, current = _in_a_row(header, row, mark) or (np.zeros(0), np.zeros(0))
        yield Sweep(voltage, current, _numbers([row[column] for column in light if column < len(row)], mark), name)


def _in_a_row(header: Row, row: Row, mark: str | None) -> tuple[Array, Array] | None:
    """The points of a curve that one row holds, in any of four ways."""
    axes = _axes(header)
    row = row[: extent(row)]
    lists = {n: found for n, cell in enumerate(row) if len(cell) > 15 and len(found := _listed(cell)) >= _FEWEST_POINTS}
    points: dict[str, Array] = {}
    if len(row) > len(header):  # a count, then so many currents and so many voltages
        counts = (n for n, cell in enumerate(row[: len(header)]) if cell.strip() == str((len(row) - n) // 2))
        if (at := next(counts, None)) is not None and (len(row) - at) % 2 and len(row) - at > 2 * _FEWEST_POINTS:
            order = "va" if _axis("".join(header[at + 1 : at + 2])) == "v" else "av"
            points = dict(zip(order, np.split(_numbers(row[at + 1 :], mark), 2), strict=True))
    elif len(axes) == 2 and all(lists.keys() & columns for columns in axes.values()):  # a list in a cell for each
        first = {axis: min(lists.keys() & columns) for axis, columns in axes.items()}
        points = {axis: lists[column] * _scale(header[column], axis) for axis, column in first.items()}
    elif len(axes) == 2 and min(map(len, axes.values())) >= _FEWEST_POINTS:  # V1, V2, ... and I1, I2, ...
        for axis, columns in axes.items():
            numbered = [column for column in columns if any(map(str.isdecimal, words(header[column])))]
            cells = [row[column] if column < len(row) else "" for column in numbered]
            points[axis] = _numbers(cells, mark) * _scale(header[columns[-1]], axis)
    elif len(lists) == 1 and len(pairs := next(iter(lists.values()))) >= 2 * _FEWEST_POINTS:  # pairs in one cell
        order = "av" if re.match(r"(?i)\W*i\W+v", row[min(lists)]) else "va"
        points = dict(zip(order, (pairs[::2], pairs[1::2]), strict=True))
    return (points["v"], points["a"]) if points and points["v"].size == points["a"].size > 0 else None


def _listed(cell: str) -> Array:
    """The numbers in a cell that holds little else."""
    text = cell.replace(",", ".") if "." not in cell and ";" in cell else cell
    is_list = len(re.findall(r"[^\W\d]", _NUMBER.sub("", text))) <= 5
    numbers = np.array(_NUMBER.findall(text) if is_list else [], float)
    return np.where(np.isfinite(numbers), numbers, np.nan)
