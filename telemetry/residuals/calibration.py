"""Learns what healthy looks like: the power model, and how far the chart wanders without a fault."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from telemetry.inputs import Array, Limits, Mask
from telemetry.physics import relative_power
from telemetry.residuals.model import PowerModel
from telemetry.residuals.samples import Samples

MIN_SAMPLES = 12
_MARGIN = 1.5  # between healthy wandering and the limit
_SIGMAS = 4.5  # the limit, against what sample-to-sample scatter alone does to the average
_MAX_STEP_CHANGE = 0.15  # of irradiance: in a slow log, a whole cloud passes between two samples
_BEST_LEVEL = 0.85  # the quantile of output taken as healthy when no period is known to be
_SMOOTHING = 9  # samples
_MIN_PROFILE_DAYS = 5
_DAY = 86_400  # s


@dataclass(frozen=True)
class Calibration:
    expected: Array  # W, for every sample
    limit: float


def chartable(samples: Samples, limits: Limits) -> Mask:
    """Samples in strong and steady sun, from a unit that is neither stopped nor clipping."""
    irradiance = samples.irradiance
    minutes = np.diff(samples.time, prepend=np.nan) / 60
    allowed = np.minimum(limits.max_irradiance_change * minutes, _MAX_STEP_CHANGE) * irradiance
    steady = np.abs(np.diff(irradiance, prepend=np.nan)) <= allowed
    known = np.isfinite(samples.power) & np.isfinite(samples.temperature)
    return (irradiance >= limits.min_irradiance) & steady & known & ~samples.idle & ~samples.clipped


def calibrate_on(samples: Samples, healthy: Mask, limits: Limits) -> Calibration:
    """From samples known to be healthy: the limit clears all that the chart does on them."""
    expected = _expected(samples, healthy)
    expected *= _daily_profile(samples, expected, healthy)
    wander = np.abs(_averages(samples, expected, healthy, limits.ewma_weight)[healthy])
    return Calibration(expected, _limit(samples, expected, healthy, limits, float(np.quantile(wander, 0.995))))


def calibrate_blind(samples: Samples, charted: Mask, limits: Limits) -> Calibration:
    """From samples that may hold faults. Faults only lower power, so the unit's best lasting level is its health."""
    expected = relative_power(samples.irradiance, samples.temperature)
    level = _running_median(samples.power[charted] / expected[charted])
    level /= np.quantile(level, _BEST_LEVEL, method="nearest")
    healthy = charted.copy()
    for _ in range(3):
        healthy[charted] = level >= min(1 - limits.ewma_limit, level.max())
        expected = _expected(samples, healthy)
        level = _running_median(samples.power[charted] / expected[charted])

    healthy_days = [day for day in samples.days.values() if healthy[day].sum() > charted[day].sum() / 2]
    for day in healthy_days:
        healthy[day] = charted[day]
    expected *= _daily_profile(samples, expected, healthy)

    # Two kinds of wandering cannot be a new fault: upwards, and a dip that healthy days usually have.
    averages = _averages(samples, expected, charted, limits.ewma_weight)
    rise = np.quantile(averages[charted], 0.99)
    dips = [-np.nanmin(averages[day]) for day in healthy_days]
    usual_dip = np.median(dips) if len(dips) >= 3 else 0.0
    return Calibration(expected, _limit(samples, expected, charted, limits, float(max(rise, usual_dip))))


def _expected(samples: Samples, healthy: Mask) -> Array:
    model = PowerModel.fit(samples.irradiance[healthy], samples.temperature[healthy], samples.power[healthy])
    ceiling = samples.power[samples.clipped].max() if samples.clipped.any() else np.inf
    return np.minimum(model.power(samples.irradiance, samples.temperature), ceiling)


def _daily_profile(samples: Samples, expected: Array, healthy: Mask) -> Array:
    """A factor for what repeats by time of day: shade, or a pyranometer that is not quite in the module plane."""
    ratios = samples.power[healthy] / expected[healthy]
    days, seconds = np.divmod(samples.time[healthy], _DAY)
    hours = [seconds // 3600 == hour for hour in range(24)]
    hours = [hour for hour in hours if np.unique(days[hour]).size >= _MIN_PROFILE_DAYS]
    if not hours:
        return np.ones(expected.size)
    centres, factors = [seconds[hour].mean() for hour in hours], [np.median(ratios[hour]) for hour in hours]
    return np.asarray(np.interp(samples.time, centres, factors, period=_DAY))


def _averages(samples: Samples, expected: Array, among: Mask, weight: float) -> Array:
    """The EWMA of the residuals of some samples; NaN at the others."""
    residuals = (samples.power[among] / expected[among] - 1).tolist()
    averages = np.full(among.size, np.nan)
    averages[among] = list(accumulate(residuals, lambda z, r: z + weight * (r - z), initial=0.0))[1:]
    return averages


def _limit(samples: Samples, expected: Array, among: Mask, limits: Limits, wander: float) -> float:
    # Scatter is taken between neighbours, which a lasting fault hardly changes.
    steps = np.diff(samples.power[among] / expected[among])
    scatter = np.minimum(np.abs(steps), np.quantile(np.abs(steps), 0.98, method="lower"))
    sigma = float(np.sqrt(np.mean(scatter**2) / 2 * limits.ewma_weight / (2 - limits.ewma_weight)))
    # With no thermometer, a hot spell looks like a loss.
    floor = limits.ewma_limit * (_MARGIN if samples.temperature_assumed else 1)
    return max(floor, _SIGMAS * sigma, _MARGIN * wander)


def _running_median(values: Array) -> Array:
    windows = sliding_window_view(np.pad(values, _SMOOTHING // 2, mode="reflect"), _SMOOTHING)
    return np.asarray(np.median(windows, axis=1))
