"""Lists of failures, as times between them or as dates."""

import math
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from pathlib import Path
from typing import NamedTuple

import numpy as np

from acquisition.errors import InputError
from acquisition.logs.dates import DateOrder, proven_order
from acquisition.logs.failure_columns import BLANKS, DAYS_IN, RENEWALS, Role, failed_flags, find_columns, time_unit
from acquisition.logs.names import squeezed, words
from acquisition.logs.rows import name_warnings
from acquisition.logs.stamps import Stamps
from acquisition.logs.tables import Table, read_table

_DAY = 86_400
_SUMMARIES = ("total", "totals", "sum", "mean", "average", "mtbf", "suma", "promedio")
_LONGEST = 1e9  # In any unit.


class Life(NamedTuple):
    """An asset's run from new or repaired. If it has not `failed`, it is known only to have lasted this long."""

    asset: str
    length: float
    failed: bool
    start: float | None = None  # Unix seconds


@dataclass(frozen=True)
class FailureList:
    """The lives of a plant's equipment, from repair to failure. `notes` are warnings for the user."""

    unit: str  # Of every length: a key of DAYS_IN.
    lives: list[Life] = field(default_factory=list)
    present: dict[str, Life] = field(default_factory=dict)  # By asset, the life that it is in now.
    notes: list[str] = field(default_factory=list)

    @property
    def days_in_unit(self) -> float:
        return DAYS_IN[self.unit]


def read_failures(path: Path, now: datetime, order: DateOrder | None = None, unit: str | None = None) -> FailureList:
    """Dates are in the zone of `now`. `unit` goes before what the header says. Raises InputError."""
    table = read_table(path)
    columns = find_columns(table)
    names = table.text(columns[Role.ASSET]) if Role.ASSET in columns else [""] * len(table.text(0))
    if Role.SITE in columns and len(set(sites := table.text(columns[Role.SITE]))) > 1:
        names = [name and f"{site}/{name}" for site, name in zip(sites, names, strict=True)]
    spellings: dict[str, str] = {}
    assets = [spellings.setdefault(_plain(name), " ".join(name.split())) for name in names]
    if Role.LENGTH in columns:
        found = _from_lengths(table, columns, assets, unit)
    elif Role.FAILED_ON in columns:
        found = _from_dates(table, columns, assets, now, order)
    else:
        wanted = "a column of times between failures, such as 'days', or a 'failure date'"
        raise InputError(path, f"needs {wanted}; it has {', '.join(table.header)}")
    found.notes.extend(name_warnings(path, spellings.values()))
    if Role.INSTALLED in columns and not any(names) and Role.LENGTH not in columns and len(names) > 1:
        found.notes.append("no column names the assets, so all the dates are taken as one asset's")
    return found


def _plain(name: str) -> str:
    """The same for each way of typing one asset's name."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).removesuffix(".")


def _from_lengths(table: Table, columns: dict[Role, int], assets: list[str], measure: str | None) -> FailureList:
    place = columns[Role.LENGTH]
    measure = measure or time_unit(f"{table.header[place]} {table.units[place]}")
    found = FailureList(measure or "days")
    if not measure:
        found.notes.append(f"{table.header[place]!r} names no unit, so days are assumed; --unit gives another")
    rows = zip(assets, table.text(place), table.numbers(place).tolist(), failed_flags(table, columns), strict=True)
    for row, (asset, cell, length, failed) in enumerate(rows, 1):
        if squeezed(asset) in _SUMMARIES or (math.isnan(length) and squeezed(cell) in BLANKS):
            found.notes.append(f"row {row} holds no asset's time, and is left out")
            continue
        if not 0 <= length < _LONGEST:
            raise InputError(table.path, f"{cell!r} in {table.header[place]!r} is no length of time")
        if failed and not length:
            found.notes.append(f"row {row} failed after no time at all, and is left out")
        found.lives.append(Life(asset or f"row {row}", length, failed))
        if not failed:
            found.present[found.lives[-1].asset] = found.lives[-1]
        elif asset:
            found.present.setdefault(asset, Life(asset, 0.0, False))
    return found


def _from_dates(
    table: Table, columns: dict[Role, int], assets: list[str], now: datetime, order: DateOrder | None
) -> FailureList:
    """Installing, repairing and failing each start a new life."""
    dates = _read_dates(table, columns, now.tzinfo or UTC, order)
    events = table.text(columns[Role.EVENT]) if Role.EVENT in columns else [""] * len(assets)
    flags = failed_flags(table, columns) if Role.CENSORED in columns else [True] * len(assets)
    found, today = FailureList("days"), now.timestamp()
    histories: dict[str, dict[float, bool]] = defaultdict(dict)  # By asset and time, whether that was a failure.
    for row, asset in enumerate(assets):
        if Role.ASSET in columns and not asset:
            raise InputError(table.path, f"row {row + 1} names no asset")
        history = histories[asset or "asset"]
        for role, times in dates.items():
            if times[row] <= today and (flags[row] or role is not Role.FAILED_ON):
                failure = role is Role.FAILED_ON and RENEWALS.isdisjoint(words(events[row]))
                history[times[row]] = failure or history.get(times[row], False)
    for asset, history in histories.items():
        starts = sorted(history)
        for start, end in zip(starts, [*starts[1:], math.inf], strict=False):
            # The wait for a repair is no life.
            if not (history[start] and history.get(end) is False):
                found.lives.append(Life(asset, (min(end, today) - start) / _DAY, history.get(end, False), start))
        if starts:
            found.present[asset] = found.lives[-1]
        else:
            found.notes.append(f"{asset} has no date up to today, so its age is unknown")
    if unborn := sum(history[min(history)] for history in histories.values() if history):
        found.notes.append(f"first failures with no install or repair date before them only start a life: {unborn}")
    if later := sum(time > today for times in dates.values() for time in times):
        found.notes.append(f"dates after {now.date()} are left out: {later}")
    return found


def _read_dates(
    table: Table, columns: dict[Role, int], zone: tzinfo, order: DateOrder | None
) -> dict[Role, list[float]]:
    """NaN where a cell is blank."""
    cells = {
        role: table.text(columns[role]) for role in (Role.FAILED_ON, Role.INSTALLED, Role.REPAIRED) if role in columns
    }
    stamps = {role: Stamps.parse(column) for role, column in cells.items()}
    order = proven_order({day for each in stamps.values() for day in each.dates}) or order
    if order is None:
        raise InputError(table.path, "cannot tell the day from the month; write 2026-06-21, or set logs.date_order")
    dates: dict[Role, list[float]] = {}
    for role, each in stamps.items():
        dates[role] = each.unix_times(zone, order, np.arange(each.rows.size, dtype=np.int32)).tolist()
        for cell, time in zip(cells[role], dates[role], strict=True):
            if math.isnan(time) and squeezed(cell) not in BLANKS:
                raise InputError(table.path, f"{cell!r} in {table.header[columns[role]]!r} is no date")
    return dates
