"""Amounts and counters, to the mean power over each interval."""

import numpy as np
from numpy.typing import NDArray

from acquisition.logs.series import DAILY, Array, intervals, usual_step

_HOUR = 3600
_DAY = 86_400
_LONGEST_INTERVAL = 3  # in usual steps; nothing says when within a longer gap the energy came


def is_counter(time: Array, values: Array) -> bool:
    """A counter falls only to start again. Amounts fall about as often as they rise."""
    values = values[~np.isnan(values)]
    changes = np.diff(values)
    restarts = values[1:] <= 0.02 * values[:-1]
    rises, falls = int(np.sum(changes > 0)), int(np.sum((changes < 0) & ~restarts))
    if usual_step(time) < DAILY:
        daily_restarts = int(np.sum(np.diff(time) > 4 * _HOUR))  # a logger asleep at night never shows the zero
        return falls - daily_restarts <= 0.1 * rises
    # A few days' totals may rise by chance, but only a lifetime counter is far above its own growth.
    return bool(falls <= 0.05 * rises and (rises >= 10 or (rises and np.median(values) > 50 * np.median(changes))))


def mean_rate(time: Array, amounts: Array) -> Array:
    """Each interval's amount, for an hour."""
    step = usual_step(time)
    if step < 27 * _DAY:
        return amounts * _HOUR / intervals(time) if step else np.full(time.size, np.nan)
    months = (time + 15 * _DAY).astype("datetime64[s]").astype("datetime64[M]")
    days = ((months + 1).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(float)
    return amounts * _HOUR / (days * _DAY if step < 32 * _DAY else step)


def counter_rate(time: Array, counter: Array, opens_day: bool = False) -> Array:
    """A counter's growth for an hour, at the end of each interval.

    `opens_day` says that it is read early in the day. A day's or a month's growth then belongs to its start.
    """
    rates = np.full(time.size, np.nan)
    good = _trusted(counter)
    if good.size < 2:
        return rates
    before, after, spans = counter[good[:-1]], counter[good[1:]], np.diff(time[good])
    reset = after < 0.5 * before
    growth = np.where(reset, after, after - before) * _HOUR / spans
    fastest = growth[~reset].max(initial=0)
    unknown = (growth < 0) | (reset & (growth > 2 * fastest) & (fastest > 0))  # a replaced meter
    unknown |= (spans > _LONGEST_INTERVAL * np.maximum(intervals(time)[good[:-1]], usual_step(time))) & (growth != 0)
    # Samples that were passed over share the rate of the interval they lie in.
    rates[good[0] + 1 : good[-1] + 1] = np.repeat(np.where(unknown, np.nan, growth), np.diff(good))
    if usual_step(time) < DAILY:
        return rates
    if opens_day:
        return np.append(rates[1:], np.nan)
    # Days differ in length when the clock changes, and each must keep its own amount.
    steps = np.diff(time, prepend=np.nan)
    return np.where(steps < 1.5 * _DAY, rates * steps / intervals(time), rates)


def counter_steps(counter: Array) -> Array:
    """What a counter gained since the sample before."""
    steps = np.full(counter.size, np.nan)
    good = _trusted(counter)
    before, after = counter[good[:-1]], counter[good[1:]]
    steps[good[1:]] = np.where(after < before, after, after - before)
    return steps


def _trusted(counter: Array) -> NDArray[np.intp]:
    """The places of the readings that are no dropout: 12000, 0, 12000 is one, and 540.6, 0, 0.1 is a reset."""
    known = np.flatnonzero(~np.isnan(counter))
    positive = known[counter[known] > 0]
    if positive.size > 1:
        following = np.searchsorted(positive, known)
        between = (following > 0) & (following < positive.size)
        following = following.clip(1, positive.size - 1)
        resumes = counter[positive[following]] >= counter[positive[following - 1]]
        known = known[(counter[known] > 0) | ~(between & resumes)]
    values = counter[known]
    stray = np.zeros(known.size, bool)
    stray[1:-1] = (values[:-2] <= values[2:]) & ((values[1:-1] < values[:-2]) | (values[1:-1] > values[2:]))
    stray[1:-1] &= values[:-2] > 0
    return known[~stray]
