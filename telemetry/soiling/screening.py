"""Takes out of a daily index what dirt cannot have done."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from telemetry.inputs import Array
from telemetry.plant.arrays import top

_STOPPED = 0.2  # of the best days' index
_WEEK = 7
_FAULT = 0.08  # a fall in a week that is too steep for dirt
_FASTEST = 0.005  # a day; what dirt may have added across a gap
_LEAST_NOISE = 5e-4
_OUTLIER = 3.5  # standard deviations


def moving_median(values: Array, window: int) -> Array:
    return np.asarray(np.median(sliding_window_view(np.pad(values, window // 2, "reflect"), window), axis=1))


def noise(values: Array) -> Array:
    """Each day's standard deviation, from the changes around it: cloudy seasons scatter more than clear ones."""
    changes = np.diff(values, prepend=values[1])
    scatter = np.abs(changes - np.median(changes)) / 0.954  # the median of |a − b| for two unit normals
    return np.asarray(np.maximum(moving_median(scatter, 31), max(float(np.median(scatter)), _LEAST_NOISE)))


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
    days = np.flatnonzero(np.isfinite(index))
    screened = index.copy()
    if days.size > _WEEK:
        level = np.log(index[days])
        screened[days[np.abs(level - moving_median(level, _WEEK)) > _OUTLIER * noise(level)]] = np.nan
    return screened
