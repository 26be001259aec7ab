"""Readings that cannot be true: values that stand still, and DC power far above the AC."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

import numpy as np

from telemetry.arrays import divide, quantile, runs, top
from telemetry.english import fact
from telemetry.facts import Fact
from telemetry.inputs import Array, Mask, Status
from telemetry.plant.clock import synchronise
from telemetry.results import Cause, Fault, FaultKind, new_fault
from telemetry.samples import Samples

_MIN_REPEATS = 4
_LONGER_THAN_SUN = 14.0  # hours; no plateau of clipping lasts so long
_LONGEST_THAW = 14 * 24.0  # hours
_STUCK_HOURS = {"irradiance": 2, "ac_power": 3, "dc_power": 3, "dc_current": 3, "module_temp": 12, "air_temp": 24}
_NIGHT_SHARE = 0.02  # of the top value: an offset that stands all night is harmless
_MIN_COUNTS = 20  # of the sensor's resolution; a coarse one repeats itself honestly
_MAX_DC_OVER_AC = 3.0


def clean(samples: Samples) -> tuple[Samples, list[Fault]]:
    """The samples without what broken sensors gave, and a fault for each of those."""
    samples, faults = _without_broken(samples)
    samples, offsets = synchronise(samples)
    return samples, faults + offsets


def without_battery(samples: Samples) -> Samples | None:
    """For a hybrid inverter, whose AC side follows the battery and the loads: the samples with its DC power instead."""
    in_the_dark = (samples.dc_power < 0.01 * top(samples.dc_power)) & (samples.power > 0.05 * samples.full_power)
    if not in_the_dark.any():
        return None
    # A DC meter that has died reads nothing at noon too.
    is_metered = [top(samples.dc_power[day]) > 0.2 * samples.full_power for day in samples.days.values()]
    days = sum(samples.hours[day] @ in_the_dark[day] >= 2 for day in compress(samples.days.values(), is_metered))
    return samples.with_readings(ac_power=samples.dc_power) if days > sum(is_metered) / 3 else None


def _without_broken(samples: Samples) -> tuple[Samples, list[Fault]]:
    faults = []
    for check in (_stuck_values, _mis_scaled_dc):
        cleaned: dict[str, Array] = {}
        for name, rows, seen in check(samples):
            cleaned.setdefault(name, getattr(samples.readings, name).copy())[rows] = np.nan
            span = samples.span(rows.start, rows.stop - 1)
            faults.append(
                new_fault(FaultKind.SENSOR_FAULT, samples.unit.id, span, [seen], cause=Cause.SENSOR, quantity=name)
            )
        if cleaned:
            samples = samples.with_readings(**cleaned)
            samples = replace(samples, sunshine=samples.irradiance)
    return samples, _one_for_a_frozen_logger(faults)


def _one_for_a_frozen_logger(faults: list[Fault]) -> list[Fault]:
    by_span = defaultdict(list)
    for fault in faults:
        by_span[fault.start, fault.end].append(fault)
    return [
        new_fault(FaultKind.SENSOR_FAULT, same[0].unit, span, [fact("frozen")], cause=Cause.LOGGER)
        if len(same) > 1
        else same[0]
        for span, same in by_span.items()
    ]


_Broken = tuple[str, slice, Fact]  # the quantity, its rows, and what was seen


def _stuck_values(samples: Samples) -> Iterator[_Broken]:
    if samples.holds_totals:
        return
    for name, min_hours in _STUCK_HOURS.items():
        values = getattr(samples.readings, name)
        if values is None or quantile(values, 0) == quantile(values, 1):
            continue  # one value throughout is a placeholder or a dead unit, and is judged as such
        live = np.isfinite(values) if name.endswith("_temp") else values > _NIGHT_SHARE * top(values)
        for repeats in runs((values[1:] == values[:-1]) & live[1:]):
            rows = slice(repeats.start, repeats.stop + 1)
            if rows.stop - rows.start < _MIN_REPEATS or (hours := samples.hours[rows].sum()) < min_hours:
                continue
            if name.endswith("_temp") and abs(values[rows.start]) <= 1 and hours < _LONGEST_THAW:
                continue  # melting snow holds a thermometer at 0 °C, and some read no lower
            if (hours >= _LONGER_THAN_SUN and name != "module_temp") or not _is_honest_plateau(
                samples, name, values, rows
            ):
                yield name, rows, fact("stuck", quantity=name, value=values[rows.start], hours=hours)


def _is_honest_plateau(samples: Samples, name: str, values: Array, rows: slice) -> bool:
    if name == "module_temp":
        return not (samples.power[rows] > 0.2 * samples.full_power).any()  # a still night
    if name == "irradiance":
        power = samples.power[rows]
        return not quantile(power, 0.1) < 0.8 * quantile(power, 0.9)
    day = values[samples.days[samples.moment(samples.time[rows.start]).date()]]
    if values[rows.start] >= 0.97 * np.nanmax(day) or _is_held_down(samples, values, rows):
        return True  # clipping or curtailment
    return bool(values[rows.start] < _MIN_COUNTS * quantile(np.diff(np.unique(day)), 0))


def _is_held_down(samples: Samples, values: Array, rows: slice) -> bool:
    """A meter sticks at its last reading. A limit steps down from it, and the light would then give more."""
    before = max(rows.start - 1, 0)
    unheld = values[before] * divide(samples.irradiance[rows], samples.irradiance[before])
    limit, share, status = (
        np.nan if each is None else quantile(each[rows], 0.5)
        for each in (samples.readings.power_limit, samples.readings.power_limit_share, samples.readings.status)
    )
    is_told = share < 1 or status == Status.LIMITED or abs(samples.power[rows.start] - limit) < 0.1 * limit
    return bool(is_told or values[before] > 1.03 * values[rows.start] < quantile(unheld, 0.1))


def _mis_scaled_dc(samples: Samples) -> Iterator[_Broken]:
    """An inverter that lost two thirds of its input would melt, so one of the two readings is wrong."""
    working: Mask = samples.power > 0.1 * samples.full_power
    factor = np.where(working, divide(samples.dc_power, samples.power), np.nan)
    if not (factor > _MAX_DC_OVER_AC).any():
        return
    days = [day for day in samples.days.values() if np.isfinite(factor[day]).any()]
    name = "dc_current" if samples.readings.dc_power is None else "dc_power"
    for run in runs(np.array([quantile(factor[day], 0.5) > _MAX_DC_OVER_AC for day in days])):
        rows = slice(days[run.start].start, days[run.stop - 1].stop)
        times = quantile(factor[rows], 0.5)
        yield name, rows, fact("dc_over_ac", times=times)
