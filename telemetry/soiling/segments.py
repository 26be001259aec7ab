"""Parts the logarithm of a daily index into segments, each a straight line."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from telemetry.arrays import Indices, moving_median
from telemetry.inputs import Array, Mask
from telemetry.soiling.screening import noise

_WINDOWS = (3, 7, 13)  # days; a short one sees frequent rain, and a long one sees through noise
_SHORTEST = 4  # days in a segment
_BREAK_PRICE, _RAIN_PRICE = 14.0, 3.0  # in χ², which a break must save; rain makes one likely
_LONG_GAP = 21  # days, across which no line is drawn
_MOST_POINTS = 400  # for Theil-Sen, which takes every pair


@dataclass(frozen=True)
class Segment:
    first: int  # days from the start of the record, both included
    last: int
    centre: float
    level: float  # at the centre
    level_error: float
    slope: float  # a day
    slope_error: float

    def at(self, day: float) -> float:
        return self.level + self.slope * (day - self.centre)

    def error_at(self, day: float) -> float:
        return float(np.hypot(self.level_error, self.slope_error * (day - self.centre)))


def find_segments(days: Indices, level: Array, after_rain: Mask) -> list[Segment]:
    """Jumps of the moving median, rain and gaps propose the breaks. Those that earn their price are kept."""
    deviation = noise(level, 0.8)
    gaps = np.diff(days, prepend=days[0])
    proposed = _jumps(level) | after_rain | (gaps > _SHORTEST)
    edges = np.unique([0, *np.flatnonzero(proposed), days.size])
    prices = np.where(np.append(after_rain, False)[edges], _RAIN_PRICE, _BREAK_PRICE)
    prices[np.append(gaps, 0)[edges] > _LONG_GAP] = -_BREAK_PRICE
    kept = _best_edges(days.astype(float), level, deviation**-2, edges, prices)
    return [_fit(days[a:b], level[a:b], deviation[a:b]) for a, b in pairwise(kept)]


def _jumps(level: Array) -> Mask:
    """Near a change of the moving median that is beyond Q3 + 1.5 IQR of its changes."""
    jumps = np.zeros(level.size, bool)
    for window in _WINDOWS:
        changes = np.abs(np.diff(moving_median(level, window), prepend=level[0]))
        low, high = np.quantile(changes, [0.25, 0.75])
        jumps |= changes > high + 1.5 * (high - low)
    return np.asarray(np.convolve(jumps, np.ones(5), "same") > 0)


def _best_edges(x: Array, y: Array, weight: Array, edges: Indices, prices: Array) -> list[int]:
    """The edges with the least χ² plus prices, exactly, by optimal partitioning."""
    x, y = x - x.mean(), y - y.mean()
    terms = weight * np.array([np.ones(x.size), x, y, x * x, x * y, y * y])
    sums = np.pad(terms.cumsum(axis=1), ((0, 0), (1, 0)))[:, edges]
    best, previous = np.append(0.0, np.full(edges.size - 1, np.inf)), np.zeros(edges.size, int)
    for end, starts in enumerate(np.searchsorted(edges, edges - _SHORTEST, "right")):
        if starts:
            w, sx, sy, sxx, sxy, syy = sums[:, end, None] - sums[:, :starts]
            total = best[:starts] + syy - sy**2 / w - (sxy - sx * sy / w) ** 2 / (sxx - sx**2 / w)
            previous[end] = total.argmin()
            best[end] = total.min() + prices[end]
    path = [edges.size - 1]
    while path[-1]:
        path.append(previous[path[-1]])
    return [int(edges[each]) for each in reversed(path)]


def _fit(days: Indices, level: Array, deviation: Array) -> Segment:
    stride = 1 + days.size // _MOST_POINTS
    one, other = (stride * each for each in np.triu_indices(days[::stride].size, 1))
    slope = float(np.median((level[other] - level[one]) / (days[other] - days[one])))
    centre = float(days.mean())
    flat = level - slope * (days - centre)
    scatter = max(float(deviation.mean()), float(flat.std()))
    level_error, slope_error = scatter / np.sqrt([days.size, np.sum((days - centre) ** 2)])
    return Segment(int(days[0]), int(days[-1]), centre, float(np.median(flat)), level_error, slope, slope_error)
