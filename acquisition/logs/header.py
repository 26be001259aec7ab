"""A heading to a layout: which columns tell the time, which names the unit, and which are measurements."""

import html
import re
from dataclasses import dataclass, replace
from itertools import accumulate, islice
from urllib.parse import unquote

from acquisition.errors import InputError
from acquisition.logs import vocabulary
from acquisition.logs.choice import choose
from acquisition.logs.dates import DateOrder
from acquisition.logs.grid import Grid
from acquisition.logs.mapping import LogMapping
from acquisition.logs.names import Meaning, squeezed, understand, unit_of_measure
from acquisition.logs.numbers import narrowed
from acquisition.logs.quantities import QUANTITIES
from acquisition.logs.rows import Row
from acquisition.logs.stamps import parse_stamp

_REMARK = r"(?P<remark>utc|gmt|local|iso(8601)?|[dmyhsjta]*)"  # the last is a format such as hh:mm:ss
_CLOCKS = {
    role: re.compile(rf"(?:{'|'.join(sorted(names.split(), key=len, reverse=True))}){_REMARK}")
    for role, names in (("time", vocabulary.TIME_NAMES), ("date", vocabulary.DATE_NAMES))
}
_ZONE = re.compile(r"\b(?:utc|gmt) ?([-+])(\d\d?)(?::?(\d\d))?\b|\b(utc|gmt)\b|\(((?-i:[A-Z]{2,3}T))\)", re.IGNORECASE)
_IDS = vocabulary.ID_NAMES.split()


@dataclass(frozen=True)
class ColumnRoles:
    """Equal for the files of one logger, so that these are read as one."""

    headers: tuple[str, ...]
    clock: tuple[int, ...]  # the columns that together spell a row's time
    offset: int | None  # seconds east of UTC, if the heading says
    date_order: DateOrder | None  # if the heading spells it, as in DD.MM.YYYY
    id_column: int | None
    meanings: tuple[Meaning | None, ...]  # None for a column that is not read
    notes: tuple[str, ...]

    @property
    def rows_are_changes(self) -> bool:
        """A row is written only when a value changes."""
        return squeezed(self.headers[self.clock[-1]]) == "lastchanged"

    @property
    def measured(self) -> dict[int, Meaning]:
        return {column: meaning for column, meaning in enumerate(self.meanings) if meaning}


def read_layout(grid: Grid, mapping: LogMapping) -> ColumnRoles:
    # Titles can be long, but the names are never far above the data.
    first = max(0, len(grid.heading) - 6)
    at = max(range(first, len(grid.heading)), key=lambda row: (_known_cells(grid.heading[row], mapping), row))
    headers = [" ".join(_unescaped(cell).split()) for cell in grid.heading[at]]
    units = max(grid.heading[at + 1 :], key=_unit_cells, default=[])
    if not _unit_cells(units):
        units = [""] * len(headers)
    rules = [mapping.rule(header) for header in headers]
    roles = [rule.role if rule else None for rule in rules]
    title = " ".join(cell for row in grid.heading[:at] for cell in row)
    clock = _clock(grid, headers, roles)

    meanings = [understand(narrowed(header), narrowed(unit)) for header, unit in zip(headers, units, strict=True)]
    if title.startswith("TOA5"):  # Campbell's "panel" is the logger's own wiring panel
        meanings = [None if m and m.rank == vocabulary.LOGGER_OR_MODULE else m for m in meanings]
    is_pvgis = "PVGIS" in title  # its P is in W and its times in UTC, and its header says neither
    if is_pvgis:
        meanings = [replace(m, measured_in="W") if m and m.quantity == "ac_power" else m for m in meanings]
    meanings = _with_devices(meanings, grid.heading[first:at], clock[0])
    for column, rule in enumerate(rules):
        if rule:
            bracket = re.search(r"[(\[]([^(\[]*)[)\]]$", headers[column])
            meaning = rule.apply(meanings[column], unit_of_measure(bracket[1] if bracket else units[column]))
            if meaning and meaning.measured_in not in (None, *QUANTITIES[meaning.quantity].scales):
                reason = (
                    f"[logs.columns] gives {meaning.measured_in} for {headers[column]!r}, which is {meaning.quantity}"
                )
                raise InputError(grid.path, reason)
            meanings[column] = meaning

    id_column = _id_column(headers, roles)
    found = {c: m for c, m in enumerate(meanings) if m and c not in (*clock, id_column)}
    chosen, notes = choose(found, headers)
    if not chosen:
        others = ", ".join(repr(name) for column, name in enumerate(headers[:8]) if column not in clock)
        raise InputError(grid.path, f"has no header known here among {others}; say what they hold in [logs.columns]")
    about_clock = " ".join(row[column] for row in grid.heading[at:] for column in clock).replace("_", " ")
    offset = 0 if is_pvgis else _offset(grid, about_clock, roles)
    kept = tuple(map(chosen.get, range(len(headers))))
    return ColumnRoles(tuple(headers), clock, offset, _date_order(about_clock), id_column, kept, tuple(notes))


def _unescaped(header: str) -> str:
    """Some portals leave W%2Fm%26%23178%3B for W/m²."""
    return html.unescape(unquote(header)) if re.search(r"%[0-9A-F]{2}|&#?\w+;", header) else header


def _known_cells(row: Row, mapping: LogMapping) -> float:
    """How much a row looks like the names. A row of units alone would do, so it counts for less."""
    known = [cell for cell in row if cell and (mapping.rule(cell) or understand(cell) or clock_role(cell))]
    return sum(0.001 if unit_of_measure(cell) else 0.5 if clock_role(cell) else 1 for cell in known)


def _unit_cells(row: Row) -> int:
    return sum(bool(unit_of_measure(cell)) for cell in row)


def clock_role(header: str) -> str | None:
    name = squeezed(_ZONE.sub("", header))
    return next((role for role, pattern in _CLOCKS.items() if pattern.fullmatch(name)), None)


def _clock(grid: Grid, headers: list[str], roles: list[str | None]) -> tuple[int, ...]:
    if not {"date", "time"} & set(roles):
        roles = [role or clock_role(header) for role, header in zip(roles, headers, strict=True)]
    if named := tuple(roles.index(role) for role in ("date", "time") if role in roles):
        return named
    for column in range(min(len(headers), 6)):
        cells = [cell for cell in islice(grid.cells(column), 5) if not re.fullmatch(r"[\d.,]{0,9}", cell)]
        if any(stamp and stamp.date for stamp in map(parse_stamp, cells)):
            return (column,)
    raise InputError(grid.path, 'has no header for the time; name its column "time" in [logs.columns]')


def _offset(grid: Grid, clock_header: str, roles: list[str | None]) -> int | None:
    zone = _ZONE.search(clock_header)
    if zone is None or (zone[5] and "time" in roles):
        return None
    if (zone[5] and zone[5] != "GMT") or int(zone[2] or 0) > 14:
        advice = 'if it is the site\'s, name the column "time" in [logs.columns]'
        raise InputError(grid.path, f"cannot tell the zone of {clock_header.strip()!r}; {advice}")
    return (-1 if zone[1] == "-" else 1) * (int(zone[2] or 0) * 3600 + int(zone[3] or 0) * 60)


def _date_order(clock_header: str) -> DateOrder | None:
    if re.search(r"\b(dd?|tt)[-./]mm?[-./][yja]", clock_header, re.IGNORECASE):
        return "dmy"
    return "mdy" if re.search(r"\bmm?[-./]dd?[-./][ya]", clock_header, re.IGNORECASE) else None


def _id_column(headers: list[str], roles: list[str | None]) -> int | None:
    if "unit" in roles:
        return roles.index("unit")
    names = [None if role else squeezed(header) for role, header in zip(roles, headers, strict=True)]
    return next((names.index(name) for name in _IDS if name in names), None)


def _filled(left: str, cell: str) -> str:
    return cell or left


def _with_devices(meanings: list[Meaning | None], above: list[Row], clock: int) -> list[Meaning | None]:
    """Columns get their unit from a row of device names above them, in which a merged cell is written once."""
    rows = [list(accumulate(row, _filled)) for row in above if not row[0] and not row[clock]]
    rows = [row for row in rows if all(row[column] for column, meaning in enumerate(meanings) if meaning)]
    if not rows:
        return meanings
    devices = max(rows, key=lambda row: len(set(row)))
    return [m and replace(m, unit=m.unit or device) for m, device in zip(meanings, devices, strict=True)]
