"""Runs every check over a plant's readings."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, tzinfo

import numpy as np

from telemetry.inputs import Array, Limits, Mask, Readings, Unit
from telemetry.outages import find_outages
from telemetry.peers import daily_ratios
from telemetry.physics import relative_power
from telemetry.residuals.calibration import MIN_SAMPLES, Calibration, calibrate_blind, calibrate_on, chartable
from telemetry.residuals.underperformance import find_underperformance
from telemetry.results import Day, Diagnosis, Fault
from telemetry.samples import Samples, prepare
from telemetry.yields import daily_energy, daily_pr, find_low_pr, is_mis_scaled

Period = tuple[date, date]  # both days included

_DEFAULT_LIMITS = Limits()


def diagnose(
    plant: Mapping[Unit, Readings], timezone: tzinfo, limits: Limits = _DEFAULT_LIMITS, baseline: Period | None = None
) -> Diagnosis:
    """Each unit's days and faults, in order of time. `baseline` is a period known to be healthy."""
    units = [prepare(unit, readings, timezone) for unit, readings in plant.items()]
    faults: list[Fault] = []
    notes: list[str] = []
    for samples in units:
        unit_faults, unit_notes = _check(samples, limits, baseline)
        faults += unit_faults
        notes += (f"{samples.unit.id}: {note}" if samples.unit.id else note for note in unit_notes)
    return Diagnosis(list(_days(units)), sorted(faults, key=lambda fault: (fault.start, fault.unit)), notes)


def _days(units: Sequence[Samples]) -> Iterator[Day]:
    for day in sorted({day for samples in units for day in samples.days}):
        ratios = daily_ratios(units, day)
        for samples in units:
            if rows := samples.days.get(day):
                unit = samples.unit.id
                yield Day(day, unit, daily_energy(samples, rows), daily_pr(samples, rows), ratios.get(unit))


def _check(samples: Samples, limits: Limits, baseline: Period | None) -> tuple[list[Fault], list[str]]:
    if not np.isfinite(samples.power + samples.irradiance).any():
        return [], ["not checked: no sample has both ac_power and irradiance"]
    if is_mis_scaled(samples):
        return [], ["not checked: the PR is implausible; check the nameplate and the units of ac_power and irradiance"]
    faults = list(find_low_pr(samples, limits.min_pr))
    charted = chartable(samples, limits)
    calibration, notes = _calibrate(samples, charted, limits, baseline)
    if calibration:
        faults += find_underperformance(samples, charted, calibration, limits.ewma_weight)
    faults += find_outages(samples, calibration.expected if calibration else _nameplate_power(samples, limits))
    return faults, notes


def _calibrate(
    samples: Samples, charted: Mask, limits: Limits, baseline: Period | None
) -> tuple[Calibration | None, list[str]]:
    if charted.sum() < MIN_SAMPLES:
        return None, [f"power not charted: too few samples in steady sun of {limits.min_irradiance:g} W/m² or more"]
    if baseline is None:
        return calibrate_blind(samples, charted, limits), []
    healthy = np.zeros_like(charted)
    for day, rows in samples.days.items():
        if baseline[0] <= day <= baseline[1]:
            healthy[rows] = charted[rows]
    if healthy.sum() < MIN_SAMPLES:
        note = "the baseline period has too few samples in steady sun, so health was learned from the whole log"
        return calibrate_blind(samples, charted, limits), [note]
    return calibrate_on(samples, healthy, limits), []


def _nameplate_power(samples: Samples, limits: Limits) -> Array:
    """The least W to expect of a unit that never ran long enough to be calibrated; NaN with no nameplate."""
    rating = limits.min_pr * (samples.unit.peak_power or np.nan)
    return rating * relative_power(samples.irradiance, samples.temperature)
