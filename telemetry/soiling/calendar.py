"""The best days of the year to wash, where rain may do it for nothing. The year is a cycle."""

from calendar import monthrange
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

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


def plan_year(rain_chance: Array, revenue: Array, rate: float, cost: float) -> YearPlan:
    """The cheapest number of washings and their days, exactly, from each day's chance of rain and clean revenue."""
    dry, count = 1 - rain_chance, rain_chance.size
    starts = np.arange(count)
    # spell[s, n]: washing on day s, and the dirt of the n days from then.
    spell, loss = np.full((count, count + 1), float(cost)), np.zeros(count)
    for length in range(1, count):
        day = (starts + length) % count
        loss = dry[day] * (rate + loss)
        spell[:, length + 1] = spell[:, length] + revenue[day] * np.minimum(loss, 1)
    # best[s, n]: the cheapest n days from a washing on day s; previous[s, n]: when the last washing in them is.
    best, previous = np.zeros((count, count + 1)), np.zeros((count, count + 1), int)
    twice = np.vstack([spell, spell])
    for length in range(1, count + 1):
        before = np.arange(length)
        totals = best[:, :length] + twice[starts[:, None] + before, length - before]
        best[:, length], previous[:, length] = totals.min(axis=1), totals.argmin(axis=1)

    unwashed = expected_loss(dry, rate)
    cost_unwashed, first = float(revenue @ unwashed), int(best[:, count].argmin())
    days, offset = [], count if best[first, count] < cost_unwashed else 0
    while offset:
        offset = int(previous[first, offset])
        days.append((first + offset) % count)
    total = min(float(best[first, count]), cost_unwashed)
    return YearPlan(
        tuple(sorted(days)), total, cost_unwashed, spell[:, count], expected_loss(dry, rate, days), unwashed
    )
