"""Settles what a column means by the columns beside it, and picks the best where several say the same."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

from acquisition.logs.names import MAPPED, Meaning, words
from acquisition.logs.quantities import DC_QUANTITIES, ENERGIES
from acquisition.logs.vocabulary import BARE_TEMPERATURE, GRID_POWER, HOUSEHOLD

Meanings = dict[int, Meaning]

_OUTPUTS = ("ac_power", *ENERGIES)
_METERS = {"meter", "medidor", "contador", "zahler", "total", "plant", "planta", "site"}


def choose(found: Meanings, headers: list[str]) -> tuple[Meanings, list[str]]:
    """The columns to read, and warnings. Several sensors of the weather are all kept."""
    found, notes = _without_net_power(found, headers)
    found = _without_totals(_with_owners(_place_bare_temperature(_without_stray_states(found))))
    chosen: Meanings = {}
    for columns in _rivals(found):
        first = found[columns[0]]
        if len(columns) == 1 or first.is_weather:
            chosen |= {column: found[column] for column in columns}
        elif first.quantity in DC_QUANTITIES and len({headers[column] for column in columns}) == 1:
            chosen |= {column: replace(found[column], input=str(n)) for n, column in enumerate(columns, 1)}
        elif not first.unit and (first.rank == MAPPED or (first.quantity in _OUTPUTS and first.index)):
            chosen |= {column: replace(found[column], unit=headers[column]) for column in columns}
        else:
            chosen[columns[0]] = first
            if first.quantity in ("ac_power", *DC_QUANTITIES):
                names = " and ".join(repr(headers[column]) for column in columns)
                notes.append(f"{names} hold {first.quantity}: the first is read; [logs.columns] overrides")
    return chosen, notes


def _rivals(found: Meanings) -> list[list[int]]:
    """For each thing measured, the columns that are equally good for it."""
    groups = defaultdict(list)
    for column, meaning in found.items():
        groups["energy" if meaning.quantity in ENERGIES else meaning.quantity, meaning.unit, meaning.input].append(
            column
        )

    def merit(column: int) -> tuple[int, bool]:
        meaning = found[column]
        return meaning.rank, bool(meaning.index) and not meaning.is_weather

    return [[c for c in columns if merit(c) == min(map(merit, columns))] for columns in groups.values()]


def _without_net_power(found: Meanings, headers: list[str]) -> tuple[Meanings, list[str]]:
    """Beside a load or a battery, the grid's power is not the plant's."""
    if not re.search(HOUSEHOLD, " ".join(word for header in headers for word in words(header))):
        return found, []
    rest = {column: meaning for column, meaning in found.items() if meaning.rank != GRID_POWER}
    is_all = not any(meaning.quantity in (*_OUTPUTS, "dc_power") for meaning in rest.values())
    why = "is not read, since beside a load it is not the production; [logs.columns] overrides"
    return rest, [f"{headers[column]!r} {why}" for column in found if column not in rest and is_all]


def _without_stray_states(found: Meanings) -> Meanings:
    """A weather station and a meter have a status too. Only one beside an inverter's output is read unasked."""
    inverters = {meaning.unit for meaning in found.values() if meaning.quantity in _OUTPUTS}
    return {c: m for c, m in found.items() if m.quantity != "status" or m.rank == MAPPED or m.unit in inverters}


def _place_bare_temperature(found: Meanings) -> Meanings:
    """A lone "temperature" is the inverter's in an inverter's log, and the air's in a weather station's."""
    bare = [column for column, meaning in found.items() if meaning.rank == BARE_TEMPERATURE]
    rest = {column: meaning for column, meaning in found.items() if column not in bare}
    electrical = {not meaning.is_weather for meaning in rest.values()}
    if len(electrical) > 1 or max(Counter(found[column].unit for column in bare).values(), default=0) > 1:
        return rest  # it could be anything
    quantity = "inverter_temp" if True in electrical else "air_temp"
    return dict(sorted((rest | {column: replace(found[column], quantity=quantity) for column in bare}).items()))


def _with_owners(found: Meanings) -> Meanings:
    """Weather is the site's unless an inverter's own, and the only inverter named owns what it lacks."""
    electrical = [meaning for meaning in found.values() if not meaning.is_weather]
    owners = {meaning.unit for meaning in electrical if meaning.unit and meaning.quantity != "ac_voltage"}
    owned = {meaning.quantity for meaning in electrical if meaning.unit in owners}

    def owner(meaning: Meaning) -> str:
        if meaning.unit in owners or (meaning.unit and meaning.rank == MAPPED):
            return meaning.unit
        return min(owners) if len(owners) == 1 and meaning in electrical and meaning.quantity not in owned else ""

    return {column: replace(meaning, unit=owner(meaning)) for column, meaning in found.items()}


def _without_totals(found: Meanings) -> Meanings:
    """Beside several inverters, the plant's meter would count their energy twice."""

    def is_total(meaning: Meaning) -> bool:
        names = set(words(meaning.unit))
        whole = not names or bool(_METERS & names)
        return whole and meaning.rank != MAPPED and not meaning.is_weather

    inverters = {m.unit for m in found.values() if m.quantity in _OUTPUTS and m.unit and not is_total(m)}
    return {column: m for column, m in found.items() if len(inverters) < 2 or not is_total(m)}
