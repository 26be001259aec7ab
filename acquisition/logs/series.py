"""Values in time: put in order, and carried from one logger's times to another's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# A value is interpolated across three of a log's usual steps, within these bounds in seconds.
_ALWAYS_BRIDGED = 300
_NEVER_BRIDGED = 3600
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
