"""Noting what each frame covered, and where a cart has got to."""

import math

import numpy as np

from acquisition import Part
from firmware.records import COVERAGE, Coverage, stable_id
from firmware.thermal.map.ground import Points
from firmware.thermal.map.layout import Layout
from firmware.thermal.map.view import View
from sync import Transaction

_ENTRIES_A_RECORD = 32  # A record is sent whole each time that it grows.
_MOVED = 0.2  # Of a footprint, before a stream's next frame is noted.


def cart_stop(transaction: Transaction, view: View, layout: Layout, site: str | None, count: int) -> tuple[Part, ...]:
    """The `count` modules in front of a cart. Each new frame moves it on, and each day it starts from the first."""
    noted, cursor = f"stop:{view.digest}", f"cart:{site or ''}:{view.survey}"
    first = transaction.get_state(noted)
    if first is None:
        first = transaction.get_state(cursor) or "0"
        transaction.set_state(cursor, str(int(first) + count))
        if not view.frame.live and int(first) < len(layout.parts):
            transaction.set_state(noted, first)
    return layout.parts[int(first) : int(first) + count]


def note_coverage(
    transaction: Transaction, view: View, site: str | None, parts: tuple[Part, ...], correction: Points
) -> None:
    field = "covered" if view.result.verdict.passed else "refused"
    projection, counter = view.projection, f"coverage:{site or ''}:{view.survey}"
    number = int(transaction.get_state(counter) or 0)
    record = _record(transaction, view, site, number)
    entries: tuple[object, ...]
    if parts:
        field, entries = f"{field}_modules", tuple(part.name for part in parts)
    elif projection.metric and projection.ground:
        footprint, rings = projection.footprint + correction, getattr(record, field)
        last = projection.ground.to_metres(rings[-1]) if rings else math.inf
        if view.is_stream and np.abs(footprint - last).max() < _MOVED * view.span:
            return
        entries = (projection.ground.ring(footprint),)
    else:
        return
    if len(getattr(record, field)) >= _ENTRIES_A_RECORD:
        transaction.set_state(counter, str(number + 1))
        record = _record(transaction, view, site, number + 1)
    times = [time for time in (record.start, record.end, view.frame.time) if time]
    update = {"start": min(times, default=None), "end": max(times, default=None)}
    transaction.put(COVERAGE, record.model_copy(update={**update, field: getattr(record, field) + entries}))


def _record(transaction: Transaction, view: View, site: str | None, number: int) -> Coverage:
    record_id = stable_id("c", site, view.survey, number)
    return transaction.get(COVERAGE, record_id) or Coverage(id=record_id, survey=view.survey or "undated", site=site)
