"""What a healthy peer gave: the median of a family, or its best units if most have a fault."""

from dataclasses import dataclass

import numpy as np

from telemetry.arrays import column_quantile, divide, filled, median_of_others, moving_quantile, quantile
from telemetry.inputs import Array, Mask
from telemetry.plant.group import LIT
from telemetry.plant.peers import Comparison

_REACH = 2  # days to either side
_WHOLE = 0.2  # how far from a whole number of strings a unit may be
_MOST_STRINGS = 33  # with more, one of them is lost in the scatter of healthy units
_BEST_SHARE = 0.2  # of the units, and at least two
_AGREE, _FAR_AHEAD = 0.97, 0.95


@dataclass(frozen=True)
class BestUnits:
    """A row for each unit."""

    healthy: Array  # its output in each slot if it yielded as a healthy peer did; NaN where its size is in doubt
    by_strings: Mask  # for each day, whether all are a whole number of strings under the best one

    @classmethod
    def of(cls, comparison: Comparison, free: Mask) -> "BestUnits":
        group = comparison.group
        healthy = np.full(group.output.shape, np.nan)
        by_strings = np.zeros((len(group.units), len(group.slots.days)), bool)
        for number in np.unique(group.family):
            rows = np.flatnonzero((group.family == number) & np.isfinite(comparison.standing)).tolist()
            if len(rows) < 2:
                continue
            per_size = (group.scale / comparison.sizes)[rows, None]
            per_size = per_size / np.median(per_size)
            alike = np.where(free[rows], group.output[rows] * per_size, np.nan)
            healthy[rows] = median_of_others(alike) / per_size
            if len(rows) > 2:
                median = column_quantile(alike, 0.5)
                median[~(median >= LIT)] = np.nan
                yields = np.array([_yields(comparison, row, np.where(free[row], median, np.nan)) for row in rows])
                strings = np.array([group.units[row].unit.strings or np.nan for row in rows])
                by_strings[rows] = whole = _lack_whole_strings(yields, strings)
                best = np.where(whole, np.fmax.reduce(yields), _best_few(yields))
                healthy[rows] *= np.fmax(divide(best, median_of_others(yields)), 1)[:, group.slots.day]
        return cls(healthy, by_strings)


def _yields(comparison: Comparison, row: int, median: Array) -> Array:
    """Per nameplate W. With no nameplate, against the unit's own best."""
    group = comparison.group
    daily = moving_quantile(group.slots.ratio_by_day(group.output[row], median), 0.5, _REACH)
    is_rated = comparison.sizes[row] != 1
    return daily * group.scale[row] / comparison.sizes[row] if is_rated else divide(daily, quantile(daily, 0.8))


def _lack_whole_strings(yields: Array, strings: Array) -> Mask:
    if not (strings <= _MOST_STRINGS).all():
        return np.zeros(yields.shape[1], bool)
    lacking = (1 - yields / np.fmax.reduce(yields)) * strings[:, None]
    furthest = column_quantile(np.abs(lacking - np.round(lacking)), 0.9)
    return np.asarray(filled(moving_quantile(furthest, 0.5, 2 * _REACH)) <= _WHOLE)


def _best_few(yields: Array) -> Array:
    """Their level where they agree and are far ahead of the median; NaN on other days."""
    ranked = -np.sort(-yields, axis=0)
    last = ranked[max(2, round(_BEST_SHARE * len(yields))) - 1]
    return np.where((last >= _AGREE * ranked[0]) & (column_quantile(yields, 0.5) < _FAR_AHEAD * last), last, np.nan)
