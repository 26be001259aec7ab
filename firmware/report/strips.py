"""Tables drawn straight, a stretch at a time, with each finding on its module. They need no GPS."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from firmware.records import MappedTable, Mark
from firmware.report.contents import Entry
from firmware.report.mosaic import PicturedTable, Points, draw_mosaic

MODULE = 20  # Drawing units along each side of a module.
_LONGEST = 28  # Columns.
_MOST_STRIPS = 60


class Outlined(NamedTuple):
    """`x` and `y` are the middle of its first module."""

    entry: Entry
    path: str
    x: int
    y: int


@dataclass(frozen=True)
class Strip:
    """Column 1 is on the left, and tier 1 at the bottom."""

    table: MappedTable
    columns: range
    mosaic: str | None
    modules: dict[str, str]  # SVG path data, by mark.
    findings: list[Outlined]  # The gravest last, and so on top.


def draw_strips(tables: Sequence[PicturedTable], entries: Iterable[Entry]) -> list[Strip]:
    """Of the stretches that hold the gravest findings, in the order of the tables."""
    numbers = {(each.device, each.table.id): number for number, each in enumerate(tables)}
    stretches: dict[tuple[int, int], dict[int, Entry]] = defaultdict(dict)
    for entry in entries:
        if (number := numbers.get((entry.device, entry.finding.table_id or ""))) is not None:
            columns, length = tables[number].table.columns, _length(tables[number].table)
            for column, _ in entry.finding.table_places:
                stretches[number, (min(max(column, 1), columns) - 1) // length][entry.number] = entry
    shown = sorted(list(stretches)[:_MOST_STRIPS])
    return [_strip(tables[number], part, stretches[number, part].values()) for number, part in shown]


def _length(table: MappedTable) -> int:
    return math.ceil(table.columns / math.ceil(table.columns / _LONGEST))


def _strip(pictured: PicturedTable, part: int, entries: Iterable[Entry]) -> Strip:
    table = pictured.table
    columns = range(1, table.columns + 1)[part * _length(table) :][: _length(table)]

    def corner(column: int, tier: int) -> tuple[int, int]:
        return MODULE * (column - columns[0]), MODULE * (table.tiers - tier)

    def path(places: Iterable[tuple[int, int]]) -> str:
        return "".join("M{},{}h{side}v{side}h-{side}z".format(*corner(*place), side=MODULE) for place in places)

    def to_pixels(places: Points) -> Points:
        return np.asarray((places - (columns[0] - 1, table.tiers)) * (MODULE, -MODULE))

    marks = {(column, tier): line[column - 1] for tier, line in enumerate(table.marks, 1) for column in columns}
    findings = []
    for entry in entries:
        if places := [place for place in entry.finding.table_places if place[0] in columns]:
            x, y = corner(*places[0])
            findings.append(Outlined(entry, path(places), x + MODULE // 2, y + MODULE // 2))
    return Strip(
        table,
        columns,
        draw_mosaic([(pictured, to_pixels)], (MODULE * len(columns), MODULE * table.tiers)),
        {mark.name.lower(): path(place for place, own in marks.items() if own == mark) for mark in Mark},
        findings[::-1],
    )
