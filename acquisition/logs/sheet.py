"""One log file, its cells turned into times and values in standard units."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, tzinfo
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from acquisition.errors import InputError
from acquisition.logs.dates import DateOrder, WrittenDate, contiguous_order, proven_order
from acquisition.logs.header import Measure, is_header, read_layout
from acquisition.logs.numbers import AmbiguousNumberError, decimal_mark, parse_numbers
from acquisition.logs.quantities import QUANTITIES
from acquisition.logs.stamps import Stamps
from acquisition.logs.table import Table, read_table

_EXPECTED_HEADER = f"a time column and one of {', '.join(quantity.name for quantity in QUANTITIES)}"


@dataclass
class Sheet:
    path: Path
    header: tuple[str, ...]
    stamps: Stamps
    utc: bool
    unit_ids: list[str]
    units: NDArray[np.intp]  # each row's place in `unit_ids`
    columns: dict[str, NDArray[np.float64]]
    notes: list[str]

    def unix_times(
        self, timezone: tzinfo, setting: DateOrder | None, sibling_dates: Collection[WrittenDate] = ()
    ) -> NDArray[np.float64]:
        """Each row's time, or NaN. `sibling_dates`, from the same logger's files, help to tell day from month."""
        if not self.stamps.dates:
            raise InputError(self.path, "its times have no date; add a date column")
        order = self._date_order(setting, {*self.stamps.dates, *sibling_dates})
        times = self.stamps.unix_times(UTC if self.utc else timezone, order, self.units)
        skipped = int(np.isnan(times).sum())
        if skipped > times.size / 2:
            raise InputError(self.path, f"{skipped} of {times.size} rows have no valid date and time")
        if skipped:
            self.notes.append(f"rows skipped for a time that is unreadable or does not exist in {timezone}: {skipped}")
        return times

    def _date_order(self, setting: DateOrder | None, all_dates: set[WrittenDate]) -> DateOrder:
        own_dates = self.stamps.dates
        if order := proven_order(own_dates) or setting or proven_order(all_dates):
            return order
        if order := contiguous_order(all_dates):
            self.notes.append(f'dates read as "{order}", which makes the days consecutive; [logs] date_order overrides')
            return order
        example = min(written for written in own_dates if written.read("dmy") != written.read("mdy"))
        raise InputError(
            self.path,
            f"cannot tell day from month in {example.day}/{example.month}/{example.year}; "
            'set date_order to "dmy" or "mdy" in [logs]',
        )


def read_sheet(path: Path) -> Sheet:
    table = read_table(path, is_header, _EXPECTED_HEADER)
    layout = read_layout(table)
    notes = []
    if layout.ignored:
        notes.append(f"columns ignored: {', '.join(layout.ignored)}")
    if table.misshapen:
        notes.append(f"rows skipped for having more cells than the header: {table.misshapen}")

    stamps = _read_stamps(table, layout.clock)
    ids = [""] * stamps.rows.size if layout.unit is None else table.column(layout.unit)
    places: dict[str, int] = {}
    units = np.fromiter((places.setdefault(unit_id, len(places)) for unit_id in ids), np.intp, len(ids))

    mark = decimal_mark(chain.from_iterable(table.column(measure.column) for measure in layout.measures))
    if mark is None and table.separator == ",":
        mark = "."
    columns = {measure.quantity.name: _read_values(table, measure, mark, notes) for measure in layout.measures}
    return Sheet(path, tuple(table.header), stamps, layout.utc, list(places), units, columns, notes)


def _read_stamps(table: Table, clock: list[int]) -> Stamps:
    # A date column may stand beside a time column that already spells the date.
    cells = table.column(clock[-1])
    stamps = Stamps.parse(cells)
    if len(clock) > 1 and not stamps.dates:
        stamps = Stamps.parse([f"{day} {time}" for day, time in zip(table.column(clock[0]), cells, strict=True)])
    if np.isnan(stamps.times_of_day()).all():
        raise InputError(table.path, f"cannot read a time of day in {cells[0]!r}; write it as 2026-06-21 13:45")
    return stamps


def _read_values(table: Table, measure: Measure, file_mark: str | None, notes: list[str]) -> NDArray[np.float64]:
    name, cells = table.header[measure.column], table.column(measure.column)
    try:
        values, unreadable = parse_numbers(cells, decimal_mark(cells) or file_mark)
    except AmbiguousNumberError as error:
        cause = f"cannot tell whether {error} in {name!r} has decimals or thousands; save it with no thousands marks"
        raise InputError(table.path, cause) from None
    if unreadable and np.isnan(values).all():
        raise InputError(table.path, f"column {name!r} holds no numbers, only cells such as {unreadable[0]!r}")
    if unreadable:
        notes.append(f"cells of {name!r} that are no number, such as {unreadable[0]!r}: {len(unreadable)}")

    with np.errstate(over="ignore"):
        values = values * measure.scale.factor + measure.scale.offset
    impossible = (values < measure.quantity.low) | (values > measure.quantity.high)
    if impossible.any():
        notes.append(
            f"impossible values of {name!r} left out, such as {cells[impossible.argmax()]}: {impossible.sum()}"
        )
    return np.where(impossible, np.nan, values)
