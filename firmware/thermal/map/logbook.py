"""Noting what each frame covered, and where a cart has got to."""

import math
from collections.abc import Sequence

import numpy as np

from acquisition import Part
from firmware.records import COVERAGE, Coverage, stable_id
from firmware.records.surveys import day_of
from firmware.thermal.map.ground import Points
from firmware.thermal.map.layout import Layout
from firmware.thermal.map.view import View
from sync import Transaction
from vision import Box

_ENTRIES_A_RECORD = 32  # A record is sent whole each time that it grows.
_MOVED = 0.2  # Of a footprint, before a stream's next frame is noted.


def cart_stop(transaction: Transaction, view: View, layout: Layout, site: str | None, count: int) -> tuple[Part, ...]:
    """The `count` modules in front of a cart. Each new frame moves it on, and each day it starts from the first."""
    noted, cursor = f"stop:{view.digest}", f"cart:{site or ''}:{view.survey}"
    first = transaction.get_state(noted)
    if first is None:
        first = transaction.get_state(cursor) or "0"
        transaction.set_state(cursor, str(int(first) + count))
        if not view.frame.live and int(first) < len(layout):
            transaction.set_state(noted, first)
    return tuple(layout.stretch(int(first), count))


def note_coverage(
    transaction: Transaction, view: View, site: str | None, parts: tuple[Part, ...], correction: Points
) -> None:
    """A frame with unseen parts is noted as refused, and the rest of it as covered, which outweighs that."""
    result, projection, counter = view.result, view.projection, f"coverage:{site or ''}:{view.survey}"
    field = "covered" if result.verdict.passed and not result.unseen else "refused"
    number = int(transaction.get_state(counter) or 0)
    record = _record(transaction, view, site, number)
    entries: dict[str, list[object]]
    if parts:
        entries = {f"{field}_modules": [part.name for part in parts]}
    elif projection.metric and projection.ground:
        footprint, rings = projection.footprint + correction, getattr(record, field)
        last = projection.ground.to_metres(rings[-1]) if rings else math.inf
        if view.is_stream and np.abs(footprint - last).max() < _MOVED * view.span:
            return
        entries = {field: [projection.ground.ring(footprint)]}
        if result.unseen:
            seen = (projection.to_plane(box.corners) for box in _without(Box(0, 0, *projection.size), result.unseen))
            entries["covered"] = [projection.ground.ring(outline + correction) for outline in seen]
    else:
        return
    if any(len(getattr(record, name)) >= _ENTRIES_A_RECORD for name in entries):
        transaction.set_state(counter, str(number + 1))
        record = _record(transaction, view, site, number + 1)
    times = [time for time in (record.start, record.end, view.time) if time]
    update = {"start": min(times, default=None), "end": max(times, default=None)}
    grown = {name: (*getattr(record, name), *new) for name, new in entries.items()}
    transaction.put(COVERAGE, record.model_copy(update=update | grown))


def _without(frame: Box, gaps: Sequence[Box]) -> list[Box]:
    """Boxes that make up the rest of the frame."""
    rest = [frame]
    for gap in gaps:
        rest = [piece for box in rest for piece in _around(box, gap) if piece.width > 0 and piece.height > 0]
    return rest


def _around(box: Box, gap: Box) -> list[Box]:
    """The parts of `box` above, below, left and right of `gap`. Some may be empty."""
    first, last = box.corners[::2]
    (left, top), (right, bottom) = np.clip(gap.corners[::2], first, last).tolist()
    if left == right or top == bottom:
        return [box]
    return [
        Box(box.x, box.y, box.width, top - box.y),
        Box(box.x, bottom, box.width, last[1] - bottom),
        Box(box.x, top, left - box.x, bottom - top),
        Box(right, top, last[0] - right, bottom - top),
    ]


def _record(transaction: Transaction, view: View, site: str | None, number: int) -> Coverage:
    record_id = stable_id("c", site, view.survey, number)
    return transaction.get(COVERAGE, record_id) or Coverage(
        id=record_id, survey=day_of(view.survey) or "undated", site=site
    )
