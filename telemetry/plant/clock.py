"""A weather station whose clock differs from the inverter's, found by the edges of clouds."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from telemetry.arrays import clusters, column_quantile, correlation
from telemetry.english import fact
from telemetry.inputs import HOUR, Array
from telemetry.results import Cause, Fault, FaultKind, new_fault
from telemetry.samples import Samples

_MIN_MATCH = 0.35  # a correlation
_MIN_EDGES = 8
_EXPLAINED = 0.3  # the misfit of a day that an offset has set right
_EDGE = 30.0  # W/m²
_WORTH_A_VISIT = HOUR / 2
_NEARBY = 3  # days with edges, to either side
_SAME_FAULT = 14  # days


def synchronise(samples: Samples) -> tuple[Samples, list[Fault]]:
    """The samples with irradiance moved to the inverter's time, and a fault for each spell of a large offset."""
    if samples.holds_totals:
        return samples, []
    days = list(samples.days.values())
    lags = _settled(samples, days, np.array([_lag(samples, day) for day in days]))
    if not lags.any():
        return samples, []
    irradiance, faults = samples.irradiance.copy(), []
    for day, lag in zip(days, lags, strict=True):
        if lag:
            irradiance[day] = _at(samples, samples.irradiance, samples.time[day] - lag)
    for spell in clusters(np.flatnonzero(np.abs(lags) >= _WORTH_A_VISIT), np.arange(lags.size), _SAME_FAULT):
        span, lag = samples.span(days[spell[0]].start, days[spell[-1]].stop - 1), np.median(lags[spell])
        facts = [fact("clock_behind" if lag > 0 else "clock_ahead", minutes=abs(lag) / 60), fact("set_clocks")]
        faults.append(new_fault(FaultKind.SENSOR_FAULT, samples.unit.id, span, facts, cause=Cause.LOGGER))
    return replace(samples.with_readings(irradiance=irradiance), sunshine=irradiance), faults


def _settled(samples: Samples, days: list[slice], lags: Array) -> Array:
    """A clock stays wrong for days, so an offset counts if another day nearby bears it out.

    Edges can match by chance, and a clear day has none. Any other day takes the offset of those to either side.
    """
    told = np.flatnonzero(np.isfinite(lags))
    if not lags[told].any():
        return np.zeros(lags.size)
    beside = sliding_window_view(np.pad(lags[told], _NEARBY, constant_values=np.nan), 2 * _NEARBY + 1)
    agreeing = np.abs(beside - lags[told, None]) <= max(samples.step, 60)
    is_shared = agreeing.sum(axis=1) > min(_NEARBY, told.size - 1) / 2 + 0.5
    sure, offsets = told[is_shared], column_quantile(np.where(agreeing, beside, np.nan).T, 0.5)[is_shared]
    settled = np.zeros(lags.size)
    for number, day in enumerate(days):
        after = int(sure.searchsorted(number))
        near = offsets[max(after - 1, 0) : after + 1]
        is_between = near.size == 2 and np.ptp(near) <= samples.step and abs(near[0]) >= _WORTH_A_VISIT
        settled[number] = near[1] if is_between else _best_fitting(samples, day, near)
    return settled


def _lag(samples: Samples, day: slice) -> float:
    """Seconds by which power follows irradiance; NaN if the day does not tell."""
    time, step = samples.time[day], max(samples.step, 60)
    grid = np.arange(time[0], time[-1], step)
    sun, power = (
        np.nan_to_num(np.diff(np.interp(grid, time, values[day]), 2)) for values in (samples.irradiance, samples.power)
    )
    # A cloud bends the curve both ways. In a slow log, a clear day bends it as sharply, but only one way.
    bends = np.sign(sun[np.abs(sun) > _EDGE])
    if np.count_nonzero(np.diff(bends)) < _MIN_EDGES or not power.any():
        return np.nan
    # Roots keep one great edge, such as an outage's, from outvoting the many.
    sun, power = (np.sign(edges) * np.sqrt(np.abs(edges)) for edges in (sun, power))
    match = np.correlate(power, sun, "full") / np.sqrt((sun @ sun) * (power @ power))
    steps = int(match.argmax()) - (sun.size - 1)
    return float(steps * step) if match.max() >= _MIN_MATCH else np.nan


def _best_fitting(samples: Samples, day: slice, lags: Array) -> float:
    """An offset must halve the misfit of the day's whole curve."""

    def misfit(lag: float) -> float:
        sun = _at(samples, samples.irradiance, samples.time[day] - lag)
        return float(np.nan_to_num(1 - correlation(sun, samples.power[day]), nan=1)) * (2 if lag else 1)

    best = min([0.0, *lags], key=misfit)
    return float(best) if misfit(best) < _EXPLAINED else 0.0


def _at(samples: Samples, values: Array, times: Array) -> Array:
    """The values that stood at other times; NaN in a gap."""
    rows = np.searchsorted(samples.time, times + samples.step / 2, side="right") - 1
    return np.where(np.abs(samples.time[rows] - times) <= 2 * samples.step, values[rows], np.nan)
