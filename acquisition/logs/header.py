"""A header's cells to their meaning: which column holds what, and in which unit."""

import re
import unicodedata
from dataclasses import dataclass

from acquisition.errors import InputError
from acquisition.logs.quantities import QUANTITIES, Quantity, Scale
from acquisition.logs.table import Table

_NAMES = {
    "time": ("time", "timestamp", "datetime", "hour", "hora", "fecha_hora"),
    "date": ("date", "day", "fecha"),
    "unit": ("unit", "unit_id", "inverter", "inverter_id"),
    **{quantity.name: (quantity.name, *quantity.aliases) for quantity in QUANTITIES},
}
_ROLES = {name.replace("_", ""): role for role, names in _NAMES.items() for name in names}
_QUANTITIES = {quantity.name: quantity for quantity in QUANTITIES}
_UTC = ("utc", "gmt")
_CLOCK_REMARK = re.compile(r"utc|gmt|local|iso(8601)?|[dmyhs]*")  # the last is a format such as hh:mm:ss


@dataclass(frozen=True)
class Measure:
    column: int
    quantity: Quantity
    scale: Scale


@dataclass(frozen=True)
class Layout:
    clock: list[int]  # the columns that together spell a row's time
    utc: bool
    unit: int | None
    measures: list[Measure]
    ignored: list[str]


def is_header(cells: list[str]) -> bool:
    roles = {_split(cell)[0] for cell in cells}
    return bool(roles & _QUANTITIES.keys()) and (bool(roles & {"time", "date"}) or not cells[0])


def read_layout(table: Table) -> Layout:
    columns: dict[str, int] = {}
    suffixes: dict[str, str] = {}
    not_understood: dict[str, str] = {}
    for index, (name, below) in enumerate(zip(table.header, table.subheader, strict=True)):
        role, suffix = _split(name)
        if role is None:
            continue
        if role in _QUANTITIES and not suffix:
            name, suffix = f"{name} {below}".strip(), _plain(below)
        if not _understands(role, suffix):
            not_understood[role] = name
        elif role in columns:
            raise InputError(table.path, f"both {table.header[columns[role]]!r} and {name!r} hold {role}; keep one")
        else:
            columns[role], suffixes[role] = index, suffix

    # Beside `ac_power`, `ac_power_limit` is just another column. Alone, it may be power in a unit not known here.
    for role, name in not_understood.items():
        if role in _QUANTITIES and role not in columns:
            raise InputError(table.path, f"unknown unit in {name!r}; use one of {', '.join(_QUANTITIES[role].units)}")
    if "time" in not_understood and "time" not in columns:
        raise InputError(table.path, f"cannot tell the zone of {not_understood['time']!r}; put the offset in each row")

    clock = [columns[role] for role in ("date", "time") if role in columns] or [0]  # an index column has no name
    used = {*clock, *columns.values()}
    return Layout(
        clock=clock,
        utc=suffixes.get("time", suffixes.get("date")) in _UTC,
        unit=columns.get("unit"),
        measures=[Measure(columns[q.name], q, _scales(q)[suffixes[q.name]]) for q in QUANTITIES if q.name in columns],
        ignored=[name for index, name in enumerate(table.header) if name and index not in used],
    )


def _split(cell: str) -> tuple[str | None, str]:
    """The role named by a cell's first words, and the rest: "AC Power (kW)" is ("ac_power", "kw")."""
    words = _words(cell)
    for count in range(min(len(words), 3), 0, -1):
        if role := _ROLES.get("".join(words[:count])):
            return role, "".join(words[count:])
    return None, ""


def _understands(role: str, suffix: str) -> bool:
    if role in _QUANTITIES:
        return suffix in _scales(_QUANTITIES[role])
    return not suffix if role == "unit" else bool(_CLOCK_REMARK.fullmatch(suffix))


def _scales(quantity: Quantity) -> dict[str, Scale]:
    return {"": Scale()} | {_plain(unit): scale for unit, scale in quantity.units.items()}


def _words(text: str) -> list[str]:
    """Lower-case words without accents or signs, so that "W/m²", "w_m2" and "W/m^2" join up alike."""
    decomposed = unicodedata.normalize("NFKD", text.replace("º", "°")).casefold()
    return re.findall(r"[a-z0-9%]+", "".join(char for char in decomposed if not unicodedata.combining(char)))


def _plain(text: str) -> str:
    return "".join(_words(text))
