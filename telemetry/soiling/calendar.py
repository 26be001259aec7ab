"""The best days of the year to wash, where rain may do it for nothing. The year is a cycle."""

from calendar import monthrange
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import repeat

import numpy as np

from telemetry.arrays import Indices
from telemetry.inputs import Array

_LEAST_DAYS = 20  # known, for each month of the year


@dataclass(frozen=True)
class YearPlan:
    """Days count from 1 January. Costs are expected money a year, dirt and washing together."""

    days: tuple[int, ...]  # none: do not clean
    cost: float
    cost_unwashed: float
    cost_by_day: Array  # of washing once, on each day
    loss: Array  # the expected share that is lost on each day
    loss_unwashed: Array


def daily_from_monthly(values: Sequence[float] | Array, year: int) -> Array:
    """Twelve monthly values, each repeated for every day of its month in that year."""
    return np.repeat(np.asarray(values, float), [monthrange(year, month)[1] for month in range(1, 13)])


def monthly_means(start: date, values: Array) -> Array | None:
    """The mean of consecutive days' values in each month of the year; None unless all twelve are well known."""
    known = np.flatnonzero(np.isfinite(values))
    months = (np.datetime64(start) + known).astype("datetime64[M]").astype(int) % 12
    counts = np.bincount(months, minlength=12)
    return np.bincount(months, values[known], 12) / counts if counts.min() >= _LEAST_DAYS else None


def rain_chances(start: date, rain: Array, washing_rain: float) -> Array | None:
    """Each month's chance that a day's rain washes the modules."""
    return monthly_means(start, np.where(np.isnan(rain), np.nan, rain >= washing_rain))


def expected_loss(dry: Array, rate: float, washed: Sequence[int] = ()) -> Array:
    """LE(t) = dry(t) (rate + LE(t − 1)), as it repeats from year to year; at most everything."""
    dry = dry.copy()
    dry[list(washed)] = 0
    loss, carried = np.empty(dry.size), 0.0
    for day, chance in enumerate(dry):
        carried = loss[day] = chance * (rate + carried)
    kept = np.cumprod(dry)  # of the loss that the year began with
    return np.asarray(np.minimum(loss + kept * carried / max(1 - kept[-1], 1e-12), 1))


def plan_year(rain_chance: Array, revenue: Array, rate: float, cost: float, washes: int | None = None) -> YearPlan:
    """The cheapest number of washings and their days, exactly, from each day's chance of rain and clean revenue.

    With `washes`, the best days for just that many, even if they do not pay.
    """
    dry, count = 1 - rain_chance, rain_chance.size
    starts = np.arange(count)
    # spell[s, n]: washing on day s, and the dirt of the n days from then.
    spell, loss = np.full((count, count + 1), float(cost)), np.zeros(count)
    for length in range(1, count):
        day = (starts + length) % count
        loss = dry[day] * (rate + loss)
        spell[:, length + 1] = spell[:, length] + revenue[day] * np.minimum(loss, 1)
    unwashed = expected_loss(dry, rate)
    cost_unwashed = float(revenue @ unwashed)
    total, days = _cheapest(spell) if washes is None else _cheapest_of(spell, washes)
    if washes is None and total >= cost_unwashed:
        total, days = cost_unwashed, []
    loss = expected_loss(dry, rate, days)
    return YearPlan(tuple(sorted(days)), total, cost_unwashed, spell[:, count], loss, unwashed)


def _cheapest(spell: Array) -> tuple[float, list[int]]:
    count = len(spell)
    best = np.zeros((count, count + 1))
    previous = _add_washing(spell, best, best)
    first = int(best[:, count].argmin())
    return float(best[first, count]), _days(first, count, repeat(previous))


def _cheapest_of(spell: Array, washes: int) -> tuple[float, list[int]]:
    count = len(spell)
    if not 1 <= washes <= count:
        raise ValueError(f"a year has room for 1 to {count} washes, not {washes}")
    best, choices = np.full((count, count + 1), np.inf), []
    best[:, 0] = 0
    for _ in range(washes):
        fewer, best = best, np.full(best.shape, np.inf)
        choices.append(_add_washing(spell, fewer, best))
    first = int(best[:, count].argmin())
    return float(best[first, count]), _days(first, count, reversed(choices))


def _add_washing(spell: Array, fewer: Array, best: Array) -> Indices:
    """Fills best[s, n], the cheapest n days from a washing on day s, from the plans that have one washing `fewer`.

    Returns when the last washing of each is, in days after s.
    """
    count = len(spell)
    starts, twice, previous = np.arange(count), np.vstack([spell, spell]), np.zeros(best.shape, np.intp)
    for length in range(1, count + 1):
        before = np.arange(length)
        totals = fewer[:, :length] + twice[starts[:, None] + before, length - before]
        best[:, length], previous[:, length] = totals.min(axis=1), totals.argmin(axis=1)
    return previous


def _days(first: int, count: int, choices: Iterator[Indices]) -> list[int]:
    days, offset = [], count
    while offset:
        offset = int(next(choices)[first, offset])
        days.append((first + offset) % count)
    return days
