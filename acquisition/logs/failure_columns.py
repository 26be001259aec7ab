"""What the columns of a failure list mean, in English and Spanish."""

import re
from enum import Enum, auto

from acquisition.errors import InputError
from acquisition.logs.names import squeezed, words
from acquisition.logs.rows import is_value
from acquisition.logs.stamps import parse_stamp
from acquisition.logs.tables import Table


class Role(Enum):
    ASSET = auto()
    SITE = auto()
    LENGTH = auto()
    FAILED = auto()
    CENSORED = auto()
    FAILED_ON = auto()
    INSTALLED = auto()
    REPAIRED = auto()
    EVENT = auto()


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


DAYS_IN = {"minutes": 1 / 1440, "hours": 1 / 24, "days": 1.0, "weeks": 7.0, "months": 30.4375, "years": 365.25}
BLANKS = _set("na nan none null never") | {""}

_TIME_MEASURES = {
    "minutes": _set("min mins minutes minutos"),
    "hours": _set("h hr hrs hour hours horas"),
    "days": _set("d day days dias"),
    "weeks": _set("week weeks semanas"),
    "months": _set("month months meses"),
    "years": _set("yr yrs year years anos"),
}
_INSTALLS = _set("install installed installation cod commissioned commissioning start started instalacion instalado")
_REPAIRS = _set("repair repaired replaced replacement fixed restored reparacion reparado")
RENEWALS = _INSTALLS | _REPAIRS
_FAILURES = _set("failed failure failures fail fault broken fallo falla averia")
_TICKETS, _OPENED = _set("event ticket incident outage") | _FAILURES, _set("start started opened created")
_SITES = _set("site plant planta randid")
_CENSORED = _set("censored censor censoring suspended suspension running survived censurado")
_CALENDAR = _set("date timestamp datetime when on installed repaired fecha")
_EVENTS = _set("event status state type observed evento estado")
_LIVES = _set("ttf tbf tte between life lifetime age uptime runtime operating entre edad")
_LENGTHS = _set("time times duration interval tiempo duracion").union(*_TIME_MEASURES.values())
_STOPPAGES = _set("downtime down outage ttr mttr cost") | _REPAIRS
_ASSETS = ("asset", "activo", "equipment", "equipo", "machine", "tracker", "seguidor", "inverter", "inversor")
_ASSETS_AT_A_PINCH = ("device", "unit", "serial", "component", "name", "id")
_YES, _NO = _set("1 true yes y si x"), _set("0 false no n")
_LASTED = _CENSORED | _set("c s ok working operating alive active")


def _words(header: str) -> set[str]:
    """Also those of EVENTSTART or failuredate, where no capital shows the joint."""
    known = _TICKETS | _OPENED | _CALENDAR | RENEWALS
    halves = ((word[:place], word[place:]) for word in words(header[:100]) for place in range(3, len(word) - 2))
    return set(words(header)).union(*(pair for pair in halves if known.issuperset(pair)))


def find_columns(table: Table) -> dict[Role, int]:
    """By the words of each name, and by whether dates stand under it."""
    names = [_words(name) for name in table.header]
    dated = {place for place in range(len(names)) if _holds_dates(names[place], table.text(place))}
    blank = {place for place in range(len(names)) if not any(table.text(place))}
    free, found = list(range(len(names))), dict[Role, int]()

    def take(role: Role, vocabulary: frozenset[str], among: set[int]) -> None:
        places = [place for place in free if place in among and names[place] & vocabulary]
        if places and role not in found:
            found[role] = places[0]
            free.remove(places[0])

    tickets = {place for place in dated if names[place] & _TICKETS and names[place] & _OPENED}
    take(Role.FAILED_ON, _TICKETS, tickets)
    take(Role.INSTALLED, _INSTALLS, dated)
    take(Role.REPAIRED, _REPAIRS, dated)
    take(Role.FAILED_ON, _FAILURES, dated)
    take(Role.FAILED_ON, _CALENDAR | {"time", "day"}, dated)
    others = set(free) - dated - blank
    numeric = {place for place in others if any(map(is_value, table.text(place))) and not names[place] & _STOPPAGES}
    take(Role.LENGTH, _LIVES, numeric)
    if Role.FAILED_ON not in found:  # Beside dates, a bare "hours" is how long the failure lasted.
        take(Role.LENGTH, _LENGTHS, numeric)
    if len(names) == 1 and numeric:
        found[Role.LENGTH] = 0
        return found
    take(Role.FAILED_ON, _FAILURES, blank)
    take(Role.CENSORED, _CENSORED, others)
    if Role.LENGTH in found:
        causes = {place for place in others if names[place] & _set("mode cause type code description")}
        take(Role.FAILED, _FAILURES | _EVENTS, others - causes)
    take(Role.EVENT, _EVENTS, others)
    take(Role.SITE, _SITES, {place for place in others if not names[place].intersection(_ASSETS)})
    for word in (*_ASSETS, *_ASSETS_AT_A_PINCH):
        take(Role.ASSET, _set(word), others)
    if Role.ASSET not in found and Role.SITE in found:
        found[Role.ASSET] = found.pop(Role.SITE)
    return found


def time_unit(name: str) -> str | None:
    return next((measure for measure, spellings in _TIME_MEASURES.items() if spellings.intersection(words(name))), None)


def failed_flags(table: Table, columns: dict[Role, int]) -> list[bool]:
    """With no flag, every row is a failure. A blank flag is a no."""
    place = columns.get(Role.CENSORED, columns.get(Role.FAILED))
    if place is None:
        return [True] * len(table.text(0))
    yes_fails = Role.CENSORED not in columns
    meanings = dict.fromkeys(_FAILURES | {"f"}, True) | dict.fromkeys(_LASTED, False)
    meanings |= dict.fromkeys(_YES, yes_fails) | dict.fromkeys(_NO | {""}, not yes_fails)
    cells = table.text(place)
    flags = [squeezed(cell.partition(".")[0].partition(",")[0]) for cell in cells]  # A spreadsheet writes 1 as 1.00.
    for cell, flag in zip(cells, flags, strict=True):
        if flag not in meanings:
            raise InputError(table.path, f"{cell!r} in {table.header[place]!r} is none of 1, 0, failed and censored")
    return [meanings[flag] for flag in flags]


def _holds_dates(name: set[str], cells: list[str]) -> bool:
    """A bare number, such as a spreadsheet's 45123, is a date only under a name that says so."""
    written = (cell for cell in cells if name & _CALENDAR or not re.fullmatch(r"\d+([.,]\d+)?", cell))
    return any((stamp := parse_stamp(cell)) and stamp.date and stamp.date.month for cell in written)
