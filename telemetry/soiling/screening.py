"""Takes out of a daily index what dirt cannot have done."""

from statistics import NormalDist

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from telemetry.arrays import moving_median, top, windows
from telemetry.inputs import Array

_STOPPED = 0.2  # of the best days' index
_WEEK = 7
_FAULT = 0.08  # a fall in a week that is too steep for dirt
_FASTEST = 0.005  # a day; what dirt may have added across a gap
_LEAST_NOISE = 5e-4
_SIDE = 13  # days
_OUTLIER = 3.0  # standard deviations


def noise(values: Array, share: float = 0.5) -> Array:
    """Each day's standard deviation, from the changes around it: cloudy seasons scatter more than clear ones.

    It is fitted to that `share` of the changes, so a larger one allows for heavy tails.
    """
    changes = np.diff(values, prepend=values[1])
    scatter = np.abs(changes - np.median(changes)) / NormalDist(0, 2**0.5).inv_cdf((1 + share) / 2)
    least = max(float(np.quantile(scatter, share)), _LEAST_NOISE)
    return np.asarray(np.maximum(np.quantile(windows(scatter, 31), share, axis=1), least))


def without_faults(index: Array) -> Array:
    """NaN through outages, snow and seasonal shade. A fall that is never mended becomes the new normal."""
    screened = np.full(index.size, np.nan)
    days = np.flatnonzero(index > _STOPPED * top(index))
    level = np.log(index[days])
    if days.size > _WEEK:
        smooth = moving_median(level, _WEEK)
        for now in range(1, days.size):
            before = max(now - _WEEK, 0)
            fall = smooth[before] - smooth[now]
            if not fall > _FAULT + _FASTEST * max(days[now] - days[before] - _WEEK, 0):
                continue
            mended = np.flatnonzero(smooth[now:] > smooth[before] - fall / 2)
            stop = now + mended[0] if mended.size else now
            if not mended.size:
                step = smooth[now - 1] - smooth[min(now + 2, days.size - 1)]
                level[now:] += step
                smooth[now:] += step
            level[before:stop] = smooth[before:stop] = np.nan
    screened[days] = np.exp(level)
    return screened


def without_outliers(index: Array) -> Array:
    """NaN on days that are unlike both the days before and the days after, as a cleaning's day is not."""
    days = np.flatnonzero(np.isfinite(index))
    screened = index.copy()
    if days.size > _SIDE:
        level = np.log(index[days])
        level -= np.median(np.diff(level)) * np.arange(days.size)
        padded = np.pad(level, _SIDE - 1, "median", stat_length=3)
        medians = np.median(sliding_window_view(padded, _SIDE), axis=1)
        sides = np.array([medians[: days.size], medians[-days.size :]])
        beyond = np.maximum(sides.min(axis=0) - level, level - sides.max(axis=0))
        screened[days[beyond > _OUTLIER * noise(level)]] = np.nan
    return screened
