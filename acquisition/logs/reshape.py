"""Tables of other shapes, turned into one with a row for each time and a column for each quantity."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice

from acquisition.errors import InputError
from acquisition.logs import vocabulary
from acquisition.logs.grid import MAX_CELLS, Grid, packed_grid
from acquisition.logs.header import clock_role
from acquisition.logs.mapping import LogMapping
from acquisition.logs.names import squeezed, understand, unit_of_measure, words
from acquisition.logs.rows import MAX_COLUMNS, Row
from acquisition.logs.stamps import parse_stamp

_MEASURE = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")
_HOUR = re.compile(r"\d\d?(\.0)?")
_UNKNOWN_TAGS = 100  # are kept, so that `--columns` can list them


def widened(grid: Grid, mapping: LogMapping) -> Grid:
    return _from_tags(grid, mapping) or _from_days_and_hours(grid) or grid


def _from_tags(grid: Grid, mapping: LogMapping) -> Grid | None:
    """Rows of time, tag and value, as historians and Home Assistant export them."""
    header = grid.heading[-1]
    names = [squeezed(name) for name in header]

    def find(spellings: str) -> int | None:
        return next((names.index(name) for name in spellings.split() if name in names), None)

    tag, value, measure = map(find, (vocabulary.TAG_NAMES, vocabulary.VALUE_NAMES, vocabulary.MEASURE_NAMES))
    if tag is None or value is None or any(understand(name) for place, name in enumerate(header) if place != value):
        return None
    if measure is not None and not any(map(unit_of_measure, islice(grid.cells(measure), 1000))):
        measure = None  # it names the inverter
    owner = next(
        (n for n, name in enumerate(names) if name in vocabulary.ID_NAMES.split() and n not in (tag, measure)), None
    )
    keys = [n for n, name in enumerate(header) if clock_role(name)] or [min(set(range(len(header) + 1)) - {tag, value})]
    keys = [place for place in (*keys, owner) if place is not None and place < len(header)]
    measures = grid.cells(measure) if measure is not None else ("" for _ in grid.cells(tag))

    columns: dict[tuple[str, str], int | None] = {}
    titles: list[str] = []
    rows: dict[tuple[str, ...], list[dict[int, str]]] = defaultdict(lambda: [{}])
    for name, cell, unit, *key in zip(
        grid.cells(tag), grid.cells(value), measures, *map(grid.cells, keys), strict=True
    ):
        if (name, unit) not in columns:
            title = _title(name, unit, mapping)
            is_wanted = mapping.rule(title) or understand(title) or len(titles) < _UNKNOWN_TAGS
            columns[name, unit] = len(titles) if is_wanted else None
            titles += [title] if is_wanted else []
        if (column := columns[name, unit]) is not None:
            same_time = rows[tuple(key)]
            if same_time[-1].get(column, cell) != cell:  # an hour that comes twice, or a contradiction
                same_time.append({})
            same_time[-1][column] = cell
            if len(titles) > MAX_COLUMNS or len(rows) * len(titles) > MAX_CELLS // 20:
                raise InputError(
                    grid.path, f"is past the limit of {MAX_CELLS // 20:,} cells for rows of tags; split it"
                )
    wide = (
        [*key, *(row.get(n, "") for n in range(len(titles)))] for key, same_time in rows.items() for row in same_time
    )
    return packed_grid(grid.path, [[*(header[place] for place in keys), *titles]], wide, grid.implied_mark)


def _title(tag: str, measure: str, mapping: LogMapping) -> str:
    """A header for a tag. In `sensor.roof_pv_power`, the first words name a device."""
    suffix = f" ({measure})" if unit_of_measure(measure) else ""
    if mapping.rule(tag):
        return tag if not mapping.rule(tag + suffix) else tag + suffix
    parts = re.split(r"[_. ]+", tag.removeprefix("sensor."))
    if understand(tag + suffix) or not vocabulary.OTHER_MATTERS.isdisjoint(words(tag)):
        return tag + suffix
    for start in range(1, len(parts) - 1):
        name = " ".join(parts[start:])
        if not vocabulary.SOLAR_WORDS.isdisjoint(words(name)) and understand(name + suffix):
            return f"{'_'.join(parts[:start])} | {name}{suffix}"
    return tag + suffix


def _from_days_and_hours(grid: Grid) -> Grid | None:
    """A column for each day and a row for each hour, or the other way round. Unless it says, cells are energy."""
    corner, *across = grid.heading[-1]
    stamps = [parse_stamp(_MEASURE.sub("", name)) for name in across]
    are_days = all(stamp and stamp.date and stamp.seconds is None for stamp in stamps[:2])
    are_hours = len(stamps) > 2 and all(stamp and not stamp.date for stamp in stamps[:3])
    if not (stamps and (are_days or are_hours)) or sum(map(bool, stamps)) < len(stamps) - 2:
        return None
    stated = (_MEASURE.search(cell) for cell in chain(across, [corner], *grid.heading[:-1]))
    measure = next((found[1] for found in stated if found and unit_of_measure(found[1])), "")
    title = f"production ({measure})" if measure else "interval_energy"
    title = f"interval_energy ({measure})" if "h" in measure.casefold() and "m" not in measure[1:] else title

    def cells() -> Iterator[Row]:
        for column, (name, stamp) in enumerate(zip(across, stamps, strict=True), 1):
            for label, cell in zip(grid.cells(0), grid.cells(column), strict=True) if stamp else ():
                day, hour = (_MEASURE.sub("", name), label) if are_days else (label, _MEASURE.sub("", name))
                hour = f"{hour.removesuffix('.0')}:00" if _HOUR.fullmatch(hour) else hour
                if any(char.isdecimal() for char in label):  # not the row of totals
                    yield [f"{day.removesuffix(' 00:00:00')} {hour}", cell]

    return packed_grid(grid.path, [["time", title]], cells(), grid.implied_mark)
