"""Soiling from airborne dust and rain, for a site with no record: the model of Coello and Boyle (HSU)."""

import math
from datetime import tzinfo

import numpy as np

from telemetry.inputs import DAY, HOUR, Array, Readings
from telemetry.samples import split_days
from telemetry.soiling.daily import Daily
from telemetry.soiling.estimate import Estimate

_FINE_SETTLING, _COARSE_SETTLING = 0.0009, 0.004  # m/s
_WASHING_RAIN = 0.5  # mm in an hour


def dust_ratio(readings: Readings, tilt: float, washing_rain: float = _WASHING_RAIN) -> Array:
    """The soiling ratio at each sample. Unknown dust is the record's mean, and unknown rain is none."""
    time = readings.time
    fine, coarse = _dust(readings.pm2_5, time), _dust(readings.pm10, time)
    steps = np.diff(time, prepend=2 * time[0] - time[1])
    seconds = np.minimum(steps, 3 * np.median(steps))  # a gap's rain is unknown, so its dust is left out too
    settling = _FINE_SETTLING * fine + _COARSE_SETTLING * np.maximum(coarse - fine, 0)
    fallen = np.cumsum(settling * seconds * math.cos(math.radians(tilt)))
    rain = np.append(0, np.nancumsum(np.zeros(time.size) if readings.rain is None else readings.rain))
    washed = rain[1:] - rain[np.searchsorted(time, time - HOUR, "right")] >= washing_rain - 1e-9
    mass = fallen - np.maximum.accumulate(np.where(washed, fallen, 0))  # g/m²
    return np.asarray(1 - 0.3437 * np.vectorize(math.erf)(0.17 * mass**0.8473))


def estimate_from_dust(readings: Readings, daily: Daily, timezone: tzinfo, tilt: float, daily_rain: float) -> Estimate:
    """`daily_rain` is the mm that wash the modules where the record is by the day."""
    by_hour = np.median(np.diff(readings.time)) < DAY / 2
    ratio = dust_ratio(readings, tilt, _WASHING_RAIN if by_hour else daily_rain)
    profile, washed = np.full(daily.index.size, np.nan), np.zeros(daily.index.size, bool)
    for day, rows in split_days(readings.time, timezone).items():
        place = (day - daily.start).days
        profile[place], washed[place] = ratio[rows].mean(), (ratio[rows] == 1).any()
    known = np.isfinite(profile)
    falls = -np.diff(np.log(profile))[~(washed[1:] | washed[:-1])]
    rate = float(np.nanmean(falls)) if np.isfinite(falls).any() else 0.0
    cleanings = tuple(np.flatnonzero(washed & ~np.append(True, washed[:-1])).tolist())
    mean = float(np.average(profile[known], weights=daily.insolation[known]))
    dry_since = int(np.flatnonzero(washed).max(initial=0))
    return Estimate(mean, None, rate, cleanings, profile, np.full(profile.size, np.nan), dry_since)


def _dust(values: Array | None, time: Array) -> Array:
    if values is None or np.isnan(values).all():
        return np.zeros(time.size)
    return np.where(np.isnan(values), np.nanmean(values), values)
