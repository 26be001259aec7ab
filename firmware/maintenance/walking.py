"""The order in which a crew walks to a task's modules."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import groupby

from firmware.records import Finding

Point = tuple[float, float]

METRES_PER_DEGREE = 111_320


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


def in_walking_order(findings: Sequence[Finding]) -> list[Finding]:
    """Row by row. Each row starts at the end that is nearer to where the last one stopped."""
    origin = next((each.position for each in findings if each.position), None)

    def point(finding: Finding) -> Point:
        if origin and finding.position:
            return metres_between(origin, finding.position)
        return finding.column or 0, finding.tier or 0

    walk: list[Finding] = []
    for _, in_row in groupby(sorted(findings, key=_row), _row):
        row = _from_end_to_end(list(in_row), point)
        if walk and math.dist(point(walk[-1]), point(row[-1])) < math.dist(point(walk[-1]), point(row[0])):
            row.reverse()
        walk += row
    return walk


def _from_end_to_end(row: Sequence[Finding], point: Callable[[Finding], Point]) -> list[Finding]:
    wide, high = (max(values) - min(values) for values in zip(*map(point, row), strict=True))
    return sorted(row, key=lambda finding: point(finding)[high > wide])


def _row(finding: Finding) -> tuple[str, ...]:
    return in_counting_order(finding.block), in_counting_order(finding.row or finding.table)
