"""Columns and tiers, counted as in a layout, and the words that lead a crew to them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from firmware.records import fact
from firmware.thermal.map.tables.places import SIDES, Cell, Recount, cell
from firmware.thermal.map.tables.table import SeenTable
from telemetry.facts import Fact

_COMPASS, _PICTURE = ("east", "north", "west", "south"), ("right", "top", "left", "bottom")
_PLAINLY_LONGER = 1.5
_TIE_BREAK = 30.0  # Degrees. Trackers face neither south nor north, and are taken to face as they do in the morning.


class Count(NamedTuple):
    """`number` is that of the lowest column or tier, if its end of the table was seen."""

    number: int | None
    words: tuple[Fact, ...]
    is_exact: bool


def count_columns(first: int, last: int, ends: Sequence[str], total: int, closed: Sequence[bool]) -> Count:
    """`first` and `last` are among the `total` that were seen. Either end will do to count from."""
    end, low, high = _from_a_seen_end(first, last, total, closed)
    words = [fact("module_number", count=low, ending=_ending(low))]
    words += [fact("to_module", count=high, ending=_ending(high))] * (high > low)
    words += [fact("or_further")] * (not closed[end]) + [fact(f"from_{ends[end]}_end")]
    return Count(first if closed[0] else None, tuple(words), closed[end])


def count_tiers(first: int, last: int, edges: Sequence[str], total: int, closed: Sequence[bool]) -> Count:
    edge, low, high = _from_a_seen_end(first, last, total, closed)
    if all(closed) and last - first + 1 == total:
        words = [fact("all_tiers")] * (total > 1)
    elif all(closed) and first == last and total <= 3:
        words = [fact(f"{edges[0] if first == 1 else edges[1] if first == total else 'middle'}_tier")]
    else:
        words = [fact("tier_number", count=low)] + [fact("to_tier", count=high)] * (high > low)
        words += [fact("or_further")] * (not closed[edge]) + [fact(f"from_{edges[edge]}_edge")]
    return Count(first if closed[0] else None, tuple(words), closed[edge])


class Counting:
    """`move` takes a place of the table to its column and tier. Tier 1 is on the side that the modules face."""

    def __init__(self, table: SeenTable, azimuth: float) -> None:
        steps = table.shape.steps
        lengths = table.shape.size * np.linalg.norm(steps, axis=1)
        facing = math.radians(azimuth if table.has_compass else 180)
        along = int(np.argmin(np.abs(steps @ (math.sin(facing), math.cos(facing))) / np.linalg.norm(steps, axis=1)))
        along = 1 - along if lengths[1 - along] > _PLAINLY_LONGER * lengths[along] else along
        facing -= math.radians(_TIE_BREAK)
        backwards = steps[1 - along] @ (math.sin(facing), math.cos(facing)) < 0
        turn = Recount(((2, 0), (1, 3))[along][int(backwards == (along == 0))])
        self.move = Recount(turn.turns, cell(1 - turn.of(table.shape.box).min(axis=0)))
        self.shape = table.shape.moved(self.move)
        names, first = (_COMPASS if table.has_compass else _PICTURE), int(np.argmax(SIDES @ self.shape.steps[0]))
        self.sides = names[first - 2], names[first], names[first - 1], names[first - 3]

    def of(self, places: Sequence[Cell]) -> tuple[Count, Count]:
        counted, size, closed = self.move.of(places), self.shape.size.tolist(), self.shape.closed.T.tolist()
        low, high = (each.clip(1, size).tolist() for each in (counted.min(axis=0), counted.max(axis=0)))
        return (
            count_columns(low[0], high[0], self.sides[:2], size[0], closed[0]),
            count_tiers(low[1], high[1], self.sides[2:], size[1], closed[1]),
        )


def _from_a_seen_end(first: int, last: int, total: int, closed: Sequence[bool]) -> tuple[int, int, int]:
    return (1, total + 1 - last, total + 1 - first) if closed[1] and not closed[0] else (0, first, last)


def _ending(count: int) -> str:
    return "th" if count % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(count % 10, "th")
