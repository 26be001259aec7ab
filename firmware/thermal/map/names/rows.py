"""Naming tables by their rows. A name is given once: tables that are mapped later take the numbers that are left."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import TypeAdapter

from firmware.records import fact
from firmware.thermal.map.ground import Ground, Pair, Points
from firmware.thermal.map.names.counting import Counting
from firmware.thermal.map.tables.places import Mask
from sync import Transaction
from telemetry.facts import Fact

_ONE_BLOCK = 40.0  # Metres between tables that a crew would take as parts of one field.
_IN_LINE = 0.7  # Of a table's depth. The next row is at least one and a half depths away.
_OVERLAP = 4.0  # Metres by which GPS may push two tables of a row into each other.
_PARALLEL = 0.9  # A cosine.


@dataclass
class Span:
    """A table's middle line, from its first column to its last. `label` tells it from the others in its row."""

    id: str
    ends: tuple[Pair, Pair]
    depth: float
    sides: tuple[str, str]
    row: int = 0
    label: Fact | None = None
    has_both_ends: bool = True

    @classmethod
    def of(cls, table_id: str, counting: Counting, ground: Ground) -> "Span":
        corners = counting.shape.outline
        first, last = ground.ring([(corners[0] + corners[3]) / 2, (corners[1] + corners[2]) / 2])
        depth, has_both_ends = float(np.linalg.norm(corners[3] - corners[0])), bool(counting.shape.closed[:, 0].all())
        return cls(table_id, (first, last), depth, counting.sides[:2], has_both_ends=has_both_ends)

    @property
    def name(self) -> tuple[Fact, ...]:
        return (fact("row_number", number=self.row), *filter(None, [self.label]))


_SPANS = TypeAdapter(list[Span])


def name_in_rows(transaction: Transaction, site: str | None, new: Sequence[Span]) -> dict[str, tuple[Fact, ...]]:
    """By the ids of the new tables."""
    key = f"table-rows:{site or ''}"
    spans = [*_SPANS.validate_json(transaction.get_state(key) or "[]"), *new]
    last = max(span.row for span in spans)
    for row in _Lines(spans).rows():
        number = min((span.row for span in row if span.row), default=last + 1)
        last = max(last, number)
        taken = [span.label for span in spans if span.row == number]
        for place, span in enumerate(row):
            if not span.row:
                span.row, span.label = (
                    number,
                    next(each for each in _labels(span, place, len(row)) if each not in taken),
                )
                taken.append(span.label)
    transaction.set_state(key, _SPANS.dump_json(spans).decode())
    return {span.id: span.name for span in new}


def _labels(span: Span, place: int, count: int) -> Iterator[Fact | None]:
    """The best first."""
    if count == 1:
        yield None
    elif count <= 3:
        yield fact(f"{span.sides[0] if place == 0 else span.sides[1] if place == count - 1 else 'middle'}_table")
    while True:
        place += 1
        yield fact("table_in_row", number=place)


class _Lines:
    def __init__(self, spans: Sequence[Span]) -> None:
        self._spans, self._depths = spans, np.array([span.depth for span in spans])
        self._whole = np.array([span.has_both_ends for span in spans])
        self._ends = Ground(*spans[0].ends[0]).to_metres([span.ends for span in spans])
        along = self._ends[:, 1] - self._ends[:, 0]
        self._lengths, self._centres = np.linalg.norm(along, axis=1), self._ends.mean(axis=1)
        self._along = along / self._lengths[:, None]
        self._back = self._along[:, ::-1] * (-1, 1)

    def rows(self) -> Iterator[list[Span]]:
        """Block by block, from the front row to the back. Each runs from its first column."""
        for block in _groups(list(range(len(self._spans))), self._are_near):
            along = self._lengths[block] @ self._along[block]
            back: Points = along[::-1] * (-1, 1)
            for row in sorted(_groups(block, self._are_in_line), key=lambda row: (self._centres[row] @ back).mean()):
                yield [self._spans[each] for each in sorted(row, key=lambda each: self._centres[each] @ along)]

    def _gaps(self, own: int) -> tuple[Points, Points]:
        """To each other table: along this one, and across it where the two are nearest."""
        apart = self._centres - self._centres[own]
        ahead = apart @ self._along[own] > 0
        between = np.where(ahead[:, None], self._ends[:, 0] - self._ends[own, 1], self._ends[own, 0] - self._ends[:, 1])
        return between @ self._along[own], np.abs(between @ self._back[own])

    def _are_near(self, own: int) -> Mask:
        return np.asarray((np.maximum(*self._gaps(own)) < _ONE_BLOCK) & (self._along @ self._along[own] > _PARALLEL))

    def _are_in_line(self, own: int) -> Mask:
        along, across = self._gaps(own)
        depths = np.maximum(self._depths, self._depths[own])
        # Two parts of one table that were not joined overlap more, and must not shift the rows' numbers.
        overlap = np.where(self._whole | self._whole[own], _OVERLAP, np.inf)
        return np.asarray((along > -overlap) & (along < _ONE_BLOCK) & (across < _IN_LINE * depths))


def _groups(members: list[int], linked: Callable[[int], Mask]) -> Iterator[list[int]]:
    left = dict.fromkeys(members)
    while left:
        group = [next(iter(left))]
        del left[group[0]]
        for own in group:
            for other in np.flatnonzero(linked(own)).tolist():
                if other in left:
                    del left[other]
                    group.append(other)
        yield group
