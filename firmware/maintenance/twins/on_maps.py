"""Which findings of two devices' maps lie on one module.

GPS can put one row 4 m apart on two maps, which is nearer to the next row. So a table is matched by the shift that
lays the most tables and faults around it on each other. Counting then names the module. In doubt, they stay two.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from firmware.maintenance.walking import Point, metres_between
from firmware.records import Finding, MappedTable

# In metres.
_REACH, _USUAL_SHIFT, _FAR = 9.0, 3.0, 5.0  # Between two maps: at most, as a rule, and what takes more evidence.
_AROUND, _SAME_SHIFT, _SAME_PLACE = 80.0, 1.2, 0.45
# Scores are logarithms of odds.
_A_TABLE, _A_FAULT, _MOST_BY_FAULTS, _LEAD = 3.0, 3.0, 15.0, 1.5
_SURE, _SURE_IF_FAR = 5.8, 8.0  # One table with one fault is enough only within 2 m.


@dataclass(eq=False)
class PlacedTable:
    """`ends` are those of its middle line, in metres from a point that the whole site shares."""

    table: MappedTable
    ends: NDArray[np.float64]
    findings: list[Finding] = field(default_factory=list)

    @classmethod
    def of(cls, table: MappedTable, zero: Point) -> "PlacedTable":
        corners = np.array([metres_between(zero, corner) for corner in table.outline[:4]])
        return cls(table, np.array([corners[0] + corners[3], corners[1] + corners[2]]) / 2)


@dataclass(frozen=True, eq=False)
class _Match:
    one: PlacedTable
    shift: NDArray[np.float64]  # Across the row.
    pairs: list[tuple[Finding, Finding]]


def on_one_module(first: Sequence[PlacedTable], second: Sequence[PlacedTable]) -> Iterator[tuple[Finding, Finding]]:
    """Each pair has a finding of the first map, then one of the second."""
    ends = np.array([each.ends for each in second])
    matches = [match for table in first for match in _matches(table, second, ends)]
    centres, shifts = (
        np.array([each.one.ends.mean(axis=0) for each in matches]),
        np.array([each.shift for each in matches]),
    )
    faults = np.array([len(each.pairs) for each in matches])

    def score(match: _Match) -> float:
        near = np.hypot(*(centres - match.one.ends.mean(axis=0)).T) < _AROUND
        agree = near & (np.hypot(*(shifts - match.shift).T) < _SAME_SHIFT)
        by_gps = match.shift @ match.shift / (2 * _USUAL_SHIFT**2)
        return float(_A_TABLE * agree.sum() + min(_A_FAULT * faults[agree].sum(), _MOST_BY_FAULTS) - by_gps)

    by_table: dict[PlacedTable, list[_Match]] = {}
    for match in matches:
        by_table.setdefault(match.one, []).append(match)
    for match in (each for each in matches if each.pairs):
        rivals = (each for each in by_table[match.one] if np.hypot(*(each.shift - match.shift)) >= _SAME_SHIFT)
        least = _SURE_IF_FAR if np.hypot(*match.shift) > _FAR else _SURE
        if score(match) >= max([least, *(score(each) + _LEAD for each in rivals)]):
            yield from match.pairs


def _matches(table: PlacedTable, others: Sequence[PlacedTable], ends: NDArray[np.float64]) -> Iterator[_Match]:
    """With the tables that run beside it for half of the shorter one's length."""
    if not (length := np.hypot(*(table.ends[1] - table.ends[0]))):
        return
    along = (table.ends[1] - table.ends[0]) / length
    across = along[::-1] * (-1, 1)
    spans, sides = np.sort((ends - table.ends[0]) @ along), (ends - table.ends[0]) @ across
    shared = spans[:, 1].clip(max=length) - spans[:, 0].clip(min=0)
    beside = shared > np.minimum(spans[:, 1] - spans[:, 0], length) / 2
    parallel = np.ptp(sides, axis=1) < np.ptp(spans, axis=1) / 4
    for index in np.flatnonzero(beside & parallel & (np.abs(sides.mean(axis=1)) < _REACH)).tolist():
        other, shift = others[index], sides[index].mean() * across
        is_whole = table.table.complete and other.table.complete
        if not is_whole or (table.table.columns, table.table.tiers) == (other.table.columns, other.table.tiers):
            yield _Match(table, shift, _pairs(table, other, shift))


def _pairs(one: PlacedTable, other: PlacedTable, shift: NDArray[np.float64]) -> list[tuple[Finding, Finding]]:
    counted, uncounted = [], []
    for own, theirs in ((own, theirs) for own in one.findings for theirs in other.findings):
        counts = [(own.column, theirs.column), (own.tier, theirs.tier)] if one.table.sides == other.table.sides else []
        known = [first == second for first, second in counts if first and second]
        if not (all(known) and own.position and theirs.position) or (own.kind == "string") != (theirs.kind == "string"):
            continue
        if len(known) == 2:
            counted.append((own, theirs))
        elif own.kind == theirs.kind:
            uncounted.append((own, theirs, metres_between(own.position, theirs.position) - shift))
    return counted + _by_position([each for each in uncounted if np.hypot(*each[2]) < _FAR])


def _by_position(found: list[tuple[Finding, Finding, NDArray[np.float64]]]) -> list[tuple[Finding, Finding]]:
    """Where no end was seen to count from: the pairs of the one offset that explains more than any other."""
    groups = [[each for each in found if np.hypot(*(each[2] - offset)) < _SAME_PLACE] for *_, offset in found]
    best = max(groups, key=len, default=[])
    inside = {id(each) for each in best}
    if any(len(group) == len(best) and id(own) not in inside for own, group in zip(found, groups, strict=True)):
        return []
    return [(own, theirs) for own, theirs, offset in best if len(best) > 1 or np.hypot(*offset) < _SAME_PLACE]
