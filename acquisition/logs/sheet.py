"""One log file, its cells turned into times and numbers."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone, tzinfo
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from acquisition.errors import InputError
from acquisition.logs.dates import DateOrder, WrittenDate, contiguous_order, dates_in, proven_order
from acquisition.logs.grid import Grid, read_grid
from acquisition.logs.header import ColumnRoles, read_layout
from acquisition.logs.mapping import LogMapping
from acquisition.logs.outlier_dates import outlier_rows
from acquisition.logs.quantities import SENTINELS
from acquisition.logs.reshape import widened
from acquisition.logs.rows import name_warnings
from acquisition.logs.stamps import Stamps, numbered
from acquisition.logs.states import state_codes

MAX_UNITS = 10_000
MAX_YEARS = 100

_LONGEST_TITLE = 2000  # characters
_YEAR = 365.25 * 86_400


@dataclass
class Sheet:
    path: Path
    layout: ColumnRoles
    stamps: Stamps
    unit_ids: list[str]
    units: NDArray[np.int32]  # each row's place in `unit_ids`
    columns: dict[int, NDArray[np.float64]]  # by their place, in the units they were written in
    notes: list[str]
    title: str = ""  # all that stands above the values
    looks_american: bool = False

    @property
    def is_read_early(self) -> bool:
        """Whether its rows have times, and mostly before noon."""
        seconds = [stamp.seconds for stamp in self.stamps.distinct if stamp and stamp.seconds is not None]
        return bool(seconds) and bool(np.median(seconds) < 12 * 3600)

    def take_date(self) -> None:
        """For a file of one day, whose rows have only the time: from its title, or else from its name."""
        if not self.stamps.dates:
            titled, named = dates_in(self.title), dates_in(self.path.stem)
            if len(days := titled & named if len(titled) > 1 else titled or named) == 1:
                self.stamps = self.stamps.on(days.pop())
                self.notes += [] if titled else ["the date is taken from the file's name"]

    def respell_units(self, spell: Callable[[str], str]) -> None:
        self.unit_ids, places = numbered(map(spell, self.unit_ids))
        self.units = places[self.units]

    def zone(self, site: tzinfo) -> tzinfo:
        return site if self.layout.offset is None else timezone(timedelta(seconds=self.layout.offset))

    def unix_times(
        self, site: tzinfo, setting: DateOrder | None, sibling_dates: Collection[WrittenDate] = ()
    ) -> NDArray[np.float64]:
        """Each row's time, or NaN. `sibling_dates`, from the same logger's files, help to tell day from month."""
        if not self.stamps.dates:
            raise InputError(
                self.path, "its times have no date, nor has its title or its name just one; add a date column"
            )
        order = self._date_order(setting, sibling_dates or self.stamps.dates)
        times = self.stamps.unix_times(self.zone(site), order, self.units)
        skipped = int(np.isnan(times).sum())
        if skipped > times.size / 2:
            raise InputError(self.path, f"{skipped} of {times.size} rows have no valid date and time")
        if skipped:
            self.notes.append(f"rows skipped for a time that is unreadable or does not exist in {site}: {skipped}")
        if (strays := outlier_rows(times)).any():
            example = datetime.fromtimestamp(times[strays][0], self.zone(site)).date()
            self.notes.append(f"rows skipped for a date years from the rest, such as {example}: {strays.sum()}")
            times[strays] = np.nan
        if np.nanmax(times) - np.nanmin(times) > MAX_YEARS * _YEAR:
            raise InputError(self.path, f"its dates span past the limit of {MAX_YEARS} years")
        return times

    def _date_order(self, setting: DateOrder | None, all_dates: Collection[WrittenDate]) -> DateOrder:
        own_dates = self.stamps.dates
        if order := proven_order(own_dates) or self.layout.date_order or setting or proven_order(all_dates):
            return order
        if order := contiguous_order(all_dates):
            self.notes.append(f'dates read as "{order}", which makes the days consecutive; [logs] date_order overrides')
            return order
        if self.looks_american:
            self.notes.append('dates read as "mdy", since it has AM or PM and US units; [logs] date_order overrides')
            return "mdy"
        example = min((each for each in own_dates if each.read("dmy") != each.read("mdy")), key=lambda each: each[:3])
        raise InputError(
            self.path,
            f"cannot tell day from month in {example.day}/{example.month}/{example.year}; "
            'set date_order to "dmy" or "mdy" in [logs]',
        )


def read_sheet(path: Path, mapping: LogMapping) -> Sheet:
    grid = widened(read_grid(path), mapping)
    layout = read_layout(grid, mapping)
    notes = [f"rows skipped for having more cells than the header: {grid.misshapen}"] if grid.misshapen else []
    stamps = _read_stamps(grid, layout.clock)
    ids, units = _read_ids(grid, layout.id_column, stamps, mapping.unit_of(path))
    if len(ids) > MAX_UNITS:
        advice = 'name the column of ids "unit" in [logs.columns]'
        raise InputError(path, f"names {len(ids):,} units, past the limit of {MAX_UNITS:,}; {advice}")
    notes += name_warnings(path, [*ids, *(meaning.unit for meaning in layout.measured.values())])
    numeric = [column for column, meaning in layout.measured.items() if meaning.quantity != "status"]
    mark = grid.decimal_mark(numeric)
    columns, wordy = {}, []
    for column in numeric:
        name = layout.headers[column]
        values, unreadable = grid.numbers(column, name, mark)
        if unreadable:
            notes.append(f"cells of {name!r} that are no number, such as {min(unreadable)!r}: {unreadable.total()}")
            if np.isnan(values).all():
                wordy.append(f"column {name!r} holds no numbers, only cells such as {min(unreadable)!r}")
        if (sentinels := np.isin(values, SENTINELS)).any():
            notes.append(f"{values[sentinels][0]:.10g} in {name!r} is taken to mean no reading")
            values[sentinels] = np.nan
        columns[column] = values
    if all(np.isnan(values).all() for values in columns.values()):
        raise InputError(path, wordy[0] if wordy else "has no usable value")
    columns |= {c: state_codes(grid.cells(c), mapping.states) for c in layout.measured if c not in numeric}
    title = " ".join(cell for row in grid.heading for cell in row)[:_LONGEST_TITLE]
    has_us_units = any(meaning.measured_in in ("°F", "mph") for meaning in layout.measured.values())
    looks_american = has_us_units and next(grid.cells(layout.clock[-1])).casefold().endswith(("am", "pm"))
    return Sheet(path, layout, stamps, ids, units, columns, notes, title, looks_american)


def _read_ids(grid: Grid, column: int | None, stamps: Stamps, given: str) -> tuple[list[str], NDArray[np.int32]]:
    if column is not None and not given:
        ids, units = numbered(grid.cells(column))
        numbers_the_rows = len(ids) == units.size == len(stamps.distinct) > 3
        if not numbers_the_rows:
            return ids, units
    return [given], np.zeros(stamps.rows.size, np.int32)


def _read_stamps(grid: Grid, clock: tuple[int, ...]) -> Stamps:
    # A date column may stand beside a time column that already spells the date.
    stamps = Stamps.parse(grid.cells(clock[-1]))
    if len(clock) > 1 and not stamps.dates:
        days = (day.removesuffix(" 00:00:00") for day in grid.cells(clock[0]))  # a spreadsheet's way with dates
        stamps = Stamps.parse(map(_date_and_time, days, grid.cells(clock[1])))
    if not any(stamps.distinct):
        example = " ".join(next(grid.cells(column)) for column in clock)
        raise InputError(grid.path, f"cannot read a time in {example!r}; write it as 2026-06-21 13:45")
    return stamps


def _date_and_time(day: str, time: str) -> str:
    return f"{day} {time}:00" if len(time) <= 2 else f"{day} {time}"
