"""A weather station whose clock differs from the inverter's, found by the edges of clouds."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from telemetry.arrays import correlation
from telemetry.english import fact
from telemetry.inputs import HOUR, Array
from telemetry.results import Cause, Fault, FaultKind, new_fault
from telemetry.samples import Samples, prepare

_MAX_LAG = 6 * HOUR
_MIN_MATCH = 0.35  # a correlation
_MIN_EDGES = 12
_EDGE = 30.0  # W/m²
_WORTH_A_VISIT = HOUR / 2


def synchronise(samples: Samples) -> tuple[Samples, list[Fault]]:
    """The samples with irradiance moved to the inverter's time, and a fault for each spell of a large offset."""
    if samples.holds_totals or not samples.step:
        return samples, []
    days = list(samples.days.values())
    lags = np.array([_lag(samples, day) for day in days])
    if not np.nan_to_num(lags).any():
        return samples, []
    # A clear day has no edges to go by, and tries the offsets of the days on either side that have.
    told = np.flatnonzero(np.isfinite(lags))
    nearest = [told[max(after - 1, 0) : after + 1] for after in told.searchsorted(np.arange(lags.size))]
    lags = np.array([_best_fitting(samples, day, lags[near]) for day, near in zip(days, nearest, strict=True)])
    irradiance, faults = samples.irradiance.copy(), []
    for day, lag in zip(days, lags, strict=True):
        if lag:
            irradiance[day] = _at(samples, samples.irradiance, samples.time[day] - lag)
    for large, group in groupby(range(lags.size), key=lambda day: abs(lags[day]) >= _WORTH_A_VISIT):
        if large and (spell := list(group)):
            span = samples.span(days[spell[0]].start, days[spell[-1]].stop - 1)
            lag = np.median(lags[spell])
            facts = [fact("clock_behind" if lag > 0 else "clock_ahead", minutes=abs(lag) / 60), fact("set_clocks")]
            faults.append(new_fault(FaultKind.SENSOR_FAULT, samples.unit.id, span, facts, cause=Cause.LOGGER))
    return prepare(samples.unit, replace(samples.readings, irradiance=irradiance), samples.timezone), faults


def _lag(samples: Samples, day: slice) -> float:
    """Seconds by which power follows irradiance; NaN if the day does not tell."""
    time, step = samples.time[day], max(samples.step, 60)
    grid = np.arange(time[0], time[-1], step)
    sun, power = (
        np.nan_to_num(np.diff(np.interp(grid, time, values[day]), 2)) for values in (samples.irradiance, samples.power)
    )
    if (np.abs(sun) > _EDGE).sum() < _MIN_EDGES or not power.any():
        return np.nan
    # Roots keep one great edge, such as an outage's, from outvoting the many.
    sun, power = (np.sign(edges) * np.sqrt(np.abs(edges)) for edges in (sun, power))
    match = np.correlate(power, sun, "full") / np.sqrt((sun @ sun) * (power @ power))
    steps = int(match.argmax()) - (sun.size - 1)
    if match.max() < _MIN_MATCH or abs(steps) * step > _MAX_LAG:
        return np.nan
    return float(steps * step)


def _best_fitting(samples: Samples, day: slice, lags: Array) -> float:
    """Edges can match by chance, so an offset must also halve the misfit of the day's whole curve."""

    def misfit(lag: float) -> float:
        sun = _at(samples, samples.irradiance, samples.time[day] - lag)
        return float(np.nan_to_num(1 - correlation(sun, samples.power[day]), nan=1)) * (2 if lag else 1)

    return min([0.0, *lags], key=misfit)


def _at(samples: Samples, values: Array, times: Array) -> Array:
    """The values that stood at other times; NaN in a gap."""
    rows = np.searchsorted(samples.time, times + samples.step / 2, side="right") - 1
    return np.where(np.abs(samples.time[rows] - times) <= 2 * samples.step, values[rows], np.nan)
