"""The order in which a crew walks to a task's modules."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Protocol, TypeVar

from firmware.records import Finding

Point = tuple[float, float]

METRES_PER_DEGREE = 111_320


class Stop(Protocol):
    """A finding, or as much of one as says where it is."""

    @property
    def position(self) -> Point | None: ...
    @property
    def block(self) -> str | None: ...
    @property
    def row(self) -> str | None: ...
    @property
    def table(self) -> str | None: ...
    @property
    def column(self) -> int | None: ...
    @property
    def tier(self) -> int | None: ...


_Stop = TypeVar("_Stop", bound=Stop)
_Work = TypeVar("_Work")


def metres_between(here: Point, there: Point) -> Point:
    """East and north, between two longitudes and latitudes."""
    east = ((there[0] - here[0] + 180) % 360 - 180) * math.cos(math.radians(here[1]))
    return east * METRES_PER_DEGREE, (there[1] - here[1]) * METRES_PER_DEGREE


def metres_apart(one: Finding, other: Finding, *, if_unknown: float) -> float:
    here, there = one.position, other.position
    return math.hypot(*metres_between(here, there)) if here and there else if_unknown


def in_counting_order(name: str | None) -> str:
    """A key to sort by, so that row 10 comes after row 9."""
    return re.sub(r"\d+", lambda number: number[0].zfill(9), name or "")


def in_walking_order(findings: Sequence[_Stop]) -> list[_Stop]:
    """Row by row. Each row starts at the end that is nearer to where the last one stopped."""
    origin = next((each.position for each in findings if each.position), None)

    def point(finding: Stop) -> Point:
        if origin and finding.position:
            return metres_between(origin, finding.position)
        return finding.column or 0, finding.tier or 0

    walk: list[_Stop] = []
    for _, in_row in groupby(sorted(findings, key=_row), _row):
        row = _from_end_to_end(list(in_row), point)
        if walk and math.dist(point(walk[-1]), point(row[-1])) < math.dist(point(walk[-1]), point(row[0])):
            row.reverse()
        walk += row
    return walk


def in_work_order(work: Sequence[_Work], start: Callable[[_Work], tuple[bool, Stop | None]]) -> list[_Work]:
    """Safety work as one walk, and then the rest as another. `start` says which it is, and where it begins."""
    starts, ordered = [(each, *start(each)) for each in work], []
    for wanted in (True, False):
        stops = {id(stop): stop for _, is_safety, stop in starts if is_safety is wanted and stop}
        placed = [stop for stop in stops.values() if stop.position or stop.row or stop.table]
        turns = {id(stop): turn for turn, stop in enumerate(in_walking_order(placed))}
        # An inverter's fault has no place, and usually costs more than any module's.
        turn_and_work = [(turns.get(id(stop), -1), each) for each, is_safety, stop in starts if is_safety is wanted]
        ordered += [each for _, each in sorted(turn_and_work, key=lambda pair: pair[0])]
    return ordered


def _from_end_to_end(row: Sequence[_Stop], point: Callable[[_Stop], Point]) -> list[_Stop]:
    wide, high = (max(values) - min(values) for values in zip(*map(point, row), strict=True))
    return sorted(row, key=lambda finding: point(finding)[high > wide])


def _row(finding: Stop) -> tuple[str, ...]:
    return in_counting_order(finding.block), in_counting_order(finding.row or finding.table)
