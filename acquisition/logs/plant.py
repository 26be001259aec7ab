"""A plant's log files, gathered into one series for each unit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

import numpy as np

from acquisition.errors import InputError
from acquisition.logs.dates import DateOrder, WrittenDate
from acquisition.logs.series import Array, Series, merge
from acquisition.logs.sheet import Sheet, read_sheet
from acquisition.logs.weather import join_weather

LOG_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".log")

_Rows = tuple[Array, dict[str, Array]]


@dataclass(frozen=True)
class PlantLog:
    units: dict[str, Series]  # by id; "" for a log with no unit column
    errors: tuple[InputError, ...]
    notes: tuple[str, ...]  # one-line warnings for the user


def read_logs(paths: Sequence[Path], timezone: tzinfo, date_order: DateOrder | None = None) -> PlantLog:
    """Read files, and folders at any depth. A file that cannot be used becomes an error, and the rest go on."""
    sheets, errors = _read_sheets(paths)
    dates_by_header: dict[tuple[str, ...], set[WrittenDate]] = defaultdict(set)
    for sheet in sheets:
        dates_by_header[sheet.header] |= sheet.stamps.dates

    notes: list[str] = []
    rows_by_unit: dict[str, list[_Rows]] = defaultdict(list)
    for sheet in sheets:
        try:
            times = sheet.unix_times(timezone, date_order, dates_by_header[sheet.header])
        except InputError as error:
            errors.append(error)
            continue
        notes += (f"{sheet.path}: {note}" for note in sheet.notes)
        for unit, rows in _split_by_unit(sheet, times):
            rows_by_unit[unit].append(rows)

    logged = {}
    for unit in sorted(rows_by_unit):
        logged[unit], contradictions = merge(rows_by_unit.pop(unit))
        if contradictions:
            rows_of = f"rows of {unit}" if unit else "rows with no unit"
            notes.append(f"times left out because {rows_of} disagree: {contradictions}")
    units = join_weather(logged)
    notes += (f"{unit} has no electrical values: read as weather only" for unit in logged if unit and unit not in units)
    return PlantLog(units, tuple(errors), tuple(notes))


def _read_sheets(paths: Sequence[Path]) -> tuple[list[Sheet], list[InputError]]:
    sheets, errors = [], []
    for path in paths:
        files = _logs_in(path) if path.is_dir() else [path]
        if not files:
            errors.append(InputError(path, f"holds no log files ({', '.join(LOG_SUFFIXES)})"))
        for file in files:
            try:
                sheets.append(read_sheet(file))
            except InputError as error:
                errors.append(error)
    return sheets, errors


def _logs_in(folder: Path) -> list[Path]:
    return sorted(
        path
        for path in folder.rglob("*")
        if path.suffix.lower() in LOG_SUFFIXES and not path.name.startswith(".") and path.is_file()
    )


def _split_by_unit(sheet: Sheet, times: Array) -> Iterator[tuple[str, _Rows]]:
    timed = ~np.isnan(times)
    for place, unit in enumerate(sheet.unit_ids):
        rows = np.flatnonzero(timed & (sheet.units == place))
        if rows.size:
            yield unit, (times[rows], {name: values[rows] for name, values in sheet.columns.items()})
