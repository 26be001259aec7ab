"""How fast a daily index falls over the years. Each day is set against its like a year before, so seasons cancel."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from telemetry.inputs import Array

_YEAR = 365  # days
_SLACK = 8  # days by which a pair may be more than a year apart
_SHORTEST_LOG = 1.5 * _YEAR
_LEAST_MONTHS = 5  # that have pairs
_FASTEST = -0.07  # a year
_DRAWS = 500


@dataclass(frozen=True)
class Ageing:
    rate: float  # a year, as a share of the level at the start; negative for a fall
    interval: tuple[float, float]  # 95 %

    def profile(self, days: int) -> Array:
        """What is left on each day. A rate that may be 0 takes nothing, and nor does one that may be a fault's."""
        rate = self.rate if self.interval[0] > _FASTEST and self.interval[1] < 0 else 0
        return np.asarray(np.maximum(1 + rate * np.arange(days) / _YEAR, 0.1))


def year_on_year(index: Array, changes: Sequence[int] = ()) -> Ageing | None:
    """From consecutive days, NaN where unknown. None if they span under 18 months.

    `changes` are days on which a fault began or ended. Pairs across them are left out, if enough others remain.
    """
    days = np.flatnonzero(np.isfinite(index))
    if not days.size or np.ptp(days) < _SHORTEST_LOG:
        return None
    earlier = days[np.maximum(np.searchsorted(days, days - _YEAR, "right") - 1, 0)]
    paired = (days - earlier >= _YEAR) & (days - earlier <= _YEAR + _SLACK)
    is_unchanged = paired & (np.searchsorted(changes, days, "right") == np.searchsorted(changes, earlier, "right"))
    if np.unique(days[is_unchanged] // 30).size >= _LEAST_MONTHS:
        paired = is_unchanged
    later, earlier = days[paired], earlier[paired]
    first_year = np.median(index[days[days < days[0] + _YEAR]])
    rates = (index[later] - index[earlier]) / first_year / ((later - earlier) / _YEAR)
    months = [rates[later // 30 == month] for month in np.unique(later // 30)]
    if len(months) < _LEAST_MONTHS:
        return None
    # Days of one month share their dirt and weather, so whole months are drawn.
    draws = np.random.default_rng(0).integers(len(months), size=(_DRAWS, len(months)))
    low, high = np.quantile([np.median(np.concatenate([months[m] for m in draw])) for draw in draws], [0.025, 0.975])
    return Ageing(float(np.median(rates)), (float(low), float(high)))
