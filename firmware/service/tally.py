"""Counting frames, for one record a day."""

from collections import Counter
from datetime import date

from acquisition import InputError
from firmware.records import TALLIES, Tally
from firmware.thermal import FrameResult
from sync import Store


class Counts:
    def __init__(self, site: str | None) -> None:
        self._site, self._dropped_before = site, 0
        self._frames, self._refused = Counter[str](), Counter[str]()

    def add(self, result: FrameResult | InputError) -> None:
        if isinstance(result, InputError):
            self._frames["unreadable"] += 1
        elif result.verdict.passed:
            self._frames["inspected"] += 1
        else:
            self._refused[result.verdict.refusals[0].code] += 1

    def save(self, store: Store, day: date, dropped: int) -> Tally | None:
        """Add what was counted to the day's record, and return that. `dropped` counts from the start."""
        frames = self._frames + Counter(dropped=dropped - self._dropped_before)
        if not (frames or self._refused):
            return None
        with store.transaction() as transaction:
            held = transaction.get(TALLIES, day.isoformat()) or Tally(id=day.isoformat(), day=day, site=self._site)
            totals = {name: getattr(held, name) + count for name, count in frames.items()}
            tally = held.model_copy(update={**totals, "refused": dict(self._refused + Counter(held.refused))})
            transaction.put(TALLIES, tally)
        self._frames, self._refused, self._dropped_before = Counter(), Counter(), dropped
        return tally
