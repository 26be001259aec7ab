"""Runs of warm modules along a whole table, though no frame holds all of one."""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import groupby

import numpy as np

from firmware.thermal.map.tables.places import SIDES, Cell
from firmware.thermal.map.tables.visit import COMPARED, RISE, Visit
from firmware.thermal.map.verdicts.agreement import NOISE, Agreed
from vision import IecClass, Pattern

_EVEN = (Pattern.STRING, Pattern.MODULE)
_SHORTEST_RUN = 3
_SHORTEST_STRING = 6  # Weeds can make a few patchworks side by side. This many are a string that is shorted.
_SAME_LEVEL = 0.5  # Of a run's rise.


def with_runs(visit: Visit, modules: Sequence[Agreed], long: int) -> list[Agreed]:
    """A run takes the place of its modules' own faults, but for those that need work of their own."""

    def places_of(*patterns: Pattern) -> set[Cell]:
        return {each.places[0] for each in modules if each.pattern in patterns}

    even, strings, patchworks = places_of(*_EVEN), places_of(Pattern.STRING), places_of(Pattern.PATCHWORK)
    mottled, warm = patchworks | places_of(Pattern.MULTI_CELL), set[Cell]()
    for group in _groups(even | patchworks):
        if group & even:
            group |= _as_warm(visit, group)
        if group & strings or len(group) >= (_SHORTEST_RUN if group & even else _SHORTEST_STRING):
            warm |= _spread(group, lambda own, other: other in mottled and own[1 - long] == other[1 - long])
    taken = [each for each in modules if each.places[0] in warm and not _needs_its_own_work(each)]
    runs = [
        Agreed(run, [one for each in taken if each.places[0] in run for one in each.spottings], is_run=True)
        for group in _groups(warm)
        for run in _blocks(group, long)
    ]
    return [each for each in modules if each not in taken] + runs


def _needs_its_own_work(module: Agreed) -> bool:
    grade = module.best.iec_class
    return grade == IecClass.SAFETY or bool(grade and module.best.is_small and module.pattern != Pattern.MULTI_CELL)


def _as_warm(visit: Visit, seeds: Collection[Cell]) -> set[Cell]:
    """In the middle of a long run, a frame has nothing cooler to compare with. So a run goes on up to a step."""

    def step(own: Cell, other: Cell) -> float | None:
        side = 1 + other[0] - own[0], 1 + other[1] - own[1]
        pairs = visit.pairs.at(own)[side]
        return float(visit.steps.at(own)[side] / pairs) if pairs else None

    def rise(place: Cell) -> float | None:
        sums = visit.layers.at(place)
        return float(sums[RISE] / sums[COMPARED]) if sums[COMPARED] else None

    edges = [step(own, other) for own in seeds for other in _beside(own) if other not in seeds]
    level = float(np.median([each for each in map(rise, seeds) if each is not None] or 0))
    limit = _SAME_LEVEL * max(level, *filter(None, edges), 0)

    def goes_on(own: Cell, other: Cell) -> bool:
        between, over_other_tables = step(own, other), rise(other)
        is_level = between is not None and abs(between) < limit
        return is_level and (over_other_tables is None or over_other_tables > level - limit)

    return _spread(seeds, goes_on) if limit > _SAME_LEVEL * NOISE else set(seeds)


def _blocks(group: Collection[Cell], long: int) -> list[list[Cell]]:
    """Strings that lie end to end are told apart where the run changes its tiers."""
    in_order = sorted(group, key=lambda place: (place[long], place))
    columns = [list(column) for _, column in groupby(in_order, lambda place: place[long])]
    blocks: list[list[Cell]] = []
    has_long_part = False
    for _, alike in groupby(columns, lambda column: [place[1 - long] for place in column]):
        part = list(alike)
        is_long = len(part) >= _SHORTEST_STRING
        if not blocks or (is_long and has_long_part and _tiers(part[0], long) != _tiers(blocks[-1], long)):
            blocks.append([])
        blocks[-1] += [place for column in part for place in column]
        has_long_part |= is_long
    return blocks


def _tiers(places: Sequence[Cell], long: int) -> set[int]:
    return {place[1 - long] for place in places}


def _groups(places: Collection[Cell]) -> Iterator[set[Cell]]:
    left = set(places)
    while left:
        group = _spread([min(left)], lambda _, other: other in places)
        left -= group
        yield group


def _spread(seeds: Collection[Cell], goes_on: Callable[[Cell, Cell], bool]) -> set[Cell]:
    reached, queue = set(seeds), list(seeds)
    for own in queue:
        new = [other for other in _beside(own) if other not in reached and goes_on(own, other)]
        reached.update(new)
        queue += new
    return reached


def _beside(place: Cell) -> list[Cell]:
    return [(place[0] + along, place[1] + across) for along, across in SIDES]
