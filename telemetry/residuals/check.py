"""Checks one unit's whole log against its own model."""

from dataclasses import dataclass
from datetime import UTC, tzinfo

import numpy as np

from telemetry.inputs import Array, Limits, Mask, Readings, Unit
from telemetry.residuals.calibration import MIN_SAMPLES, Calibration, calibrate_blind, calibrate_on, chartable
from telemetry.residuals.samples import prepare
from telemetry.residuals.underperformance import find_underperformance
from telemetry.results import Fault


@dataclass(frozen=True)
class UnitCheck:
    faults: list[Fault]
    notes: list[str]
    expected: Array
    calibration: Calibration | None


def clipping(readings: Readings) -> Mask:
    return prepare(Unit(""), readings, UTC).clipped


def check_unit(
    unit: Unit,
    readings: Readings,
    timezone: tzinfo,
    limits: Limits,
    *,
    healthy: Mask | None = None,
    left_out: Mask | None = None,
) -> UnitCheck:
    samples = prepare(unit, readings, timezone)
    charted = chartable(samples, limits) & (True if left_out is None else ~left_out)
    if charted.sum() < MIN_SAMPLES:
        note = f"power not charted: too few samples in steady sun of {limits.min_irradiance:g} W/m² or more"
        return UnitCheck([], [note], np.full(charted.size, np.nan), None)
    notes = []
    if healthy is not None and (healthy & charted).sum() >= MIN_SAMPLES:
        calibration = calibrate_on(samples, healthy & charted, limits)
    else:
        calibration = calibrate_blind(samples, charted, limits)
        if healthy is not None:
            notes = ["the baseline period has too few samples in steady sun, so health was learned from the whole log"]
    faults = list(find_underperformance(samples, charted, calibration, limits.ewma_weight))
    return UnitCheck(faults, notes, calibration.expected, calibration)
