"""Values in time: put in order, and carried from one logger's times to another's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# A value is interpolated across three of a log's usual steps, within these bounds in seconds.
_ALWAYS_BRIDGED = 300
_NEVER_BRIDGED = 3600
_DAY = 86_400
_ABSURD = 1e15  # in a running sum, such a value would drown all that follow
DAILY = 22 * 3600  # a step over this is a day or more, even when clocks change


@dataclass(frozen=True)
class Series:
    """Quantities by name, in W, W/m², °C, V, A, mm, m/s and %. NaN is unknown."""

    time: Array  # Unix seconds, sorted and unique
    columns: dict[str, Array]

    def known(self, name: str) -> tuple[Array, Array]:
        """The times at which a quantity is known, and its values then."""
        values = self.columns.get(name, np.full(self.time.size, np.nan))
        return self.time[~np.isnan(values)], values[~np.isnan(values)]


def merge(parts: Sequence[tuple[Array, dict[str, Array]]]) -> tuple[Series, int]:
    """Rows in any order as one series, and the number of times at which they contradict each other.

    A contradicted value is unknown: nothing says which row is right.
    """
    first = parts[0][0]
    together = {name: values for _, part in parts for name, values in part.items()}
    distinct = len(together) == sum(len(part) for _, part in parts)
    if distinct and all(times is first for times, _ in parts) and np.all(np.diff(first) > 0):
        return Series(first, together), 0  # already in order, so nothing need be copied
    time = np.unique(np.concatenate([times for times, _ in parts]))
    contradicted = np.zeros(time.size, bool)
    columns = {}
    for name in dict.fromkeys(name for _, part in parts for name in part):
        places = np.searchsorted(time, np.concatenate([times for times, part in parts if name in part]))
        values = np.concatenate([part[name] for _, part in parts if name in part])
        lowest, highest = np.full((2, time.size), np.nan)
        np.fmin.at(lowest, places, values)
        np.fmax.at(highest, places, values)
        agree = np.isclose(lowest, highest, rtol=1e-3, equal_nan=True)
        columns[name] = np.where(agree, lowest, np.nan)
        contradicted |= ~agree
    return Series(time, columns), int(contradicted.sum())


def usual_step(time: Array) -> float:
    """In seconds; 0 for a single sample."""
    return float(np.median(np.diff(time))) if time.size > 1 else 0


def intervals(time: Array) -> Array:
    """The seconds that each sample stands for: up to the next, or before a gap the usual step. The rate may change."""
    steps, usual = np.diff(time), usual_step(time)
    usual = _DAY if DAILY <= usual < 27 * _DAY else usual
    before, after = np.append(0, steps[:-1]), np.append(steps[1:], 0)
    is_repeated = np.minimum(np.abs(steps - before[: steps.size]), np.abs(steps - after[: steps.size])) < 0.1 * steps
    is_regular = (steps <= 1.5 * usual) | (is_repeated & ((steps <= 3 * 3600) | (np.abs(steps - _DAY) <= 3600)))
    last = steps[-1] if steps.size and is_regular[-1] and steps[-1] < DAILY else usual
    return np.append(np.where(is_regular, steps, usual), last)[: time.size]


def held(series: Series) -> Series:
    """For a log that has a row only when a value changes: the means over even steps."""
    if series.time.size < 2 or np.ptp(np.diff(series.time)) < 1:
        return series
    step = max(_ALWAYS_BRIDGED, min(usual_step(series.time) // 300 * 300, _NEVER_BRIDGED), np.ptp(series.time) // 10**6)
    edges = np.arange(series.time[0] // step * step, series.time[-1] + step, step)
    columns = {}
    for name in series.columns:
        time, values = series.known(name)
        time, values = time[np.abs(values) < _ABSURD], values[np.abs(values) < _ABSURD]
        means = columns[name] = np.full(edges.size - 1, np.nan)
        if time.size:
            ends = np.append(time, edges[-1] + 1)
            totals = np.interp(edges, ends, np.append(0, np.cumsum(values * np.diff(ends))))
            latest = (time.searchsorted(edges[1:]) - 1).clip(0)
            # Only a zero or a counter rests for hours. Anything else that does so has lost its link.
            is_fresh = (
                (edges[:-1] - time[latest] <= _NEVER_BRIDGED) | (values[latest] == 0) | (np.diff(values) >= 0).all()
            )
            means[:] = np.where(is_fresh & (edges[:-1] >= time[0]), (np.diff(totals) / step).round(6), np.nan)
    return Series(edges[:-1], columns)


def longest_bridge(time: Array) -> float:
    """The longest gap, in seconds, across which a log with these times is interpolated."""
    return float(np.clip(3 * usual_step(time), _ALWAYS_BRIDGED, _NEVER_BRIDGED))


def interpolate(time: Array, values: Array, at: Array, bridge: float) -> Array:
    """The values at other times; NaN outside the log and inside gaps longer than `bridge`."""
    if not time.size:
        return np.full(at.size, np.nan)
    before = (np.searchsorted(time, at, side="right") - 1).clip(min=0)
    after = np.searchsorted(time, at).clip(max=time.size - 1)
    interpolated = np.interp(at, time, values, left=np.nan, right=np.nan)
    return np.where(time[after] - time[before] <= bridge, interpolated, np.nan)


def accumulate(time: Array, amounts: Array, at: Array) -> Array:
    """Amounts, such as rain, each added to the first of the times `at` that is not before it."""
    places = np.searchsorted(at, time)
    totals = np.bincount(places, amounts, at.size + 1)[: at.size]
    return np.where(np.bincount(places, minlength=at.size + 1)[: at.size] > 0, totals, np.nan)
