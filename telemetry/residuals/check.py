"""Checks one unit's whole log: calibrates on it, then runs it through the monitor."""

from dataclasses import dataclass, field
from datetime import tzinfo

import numpy as np

from telemetry.inputs import Array, Limits, Mask, Readings, Unit
from telemetry.residuals.calibration import Calibration, calibrate
from telemetry.residuals.model import as_modelled
from telemetry.residuals.monitor import Chart, Monitor
from telemetry.results import Fault


@dataclass(frozen=True)
class UnitCheck:
    """One unit's readings against its model: the faults, and the charts that show them."""

    faults: list[Fault]
    notes: list[str]
    expected: Array  # W for each sample; NaN if unknown
    calibration: Calibration | None
    charts: dict[str, Chart] = field(default_factory=dict)  # "RP", and "RV" and "RI" where DC is logged


def check_unit(
    unit: Unit,
    readings: Readings,
    timezone: tzinfo,
    limits: Limits,
    *,
    healthy: Mask | None = None,
    left_out: Mask | None = None,
) -> UnitCheck:
    """`healthy` marks a healthy period, which is otherwise learned; `left_out` marks samples unfit to judge."""
    unit, notes = as_modelled(unit)
    usable = np.ones(readings.time.size, bool) if left_out is None else ~left_out
    calibration, shortfalls = calibrate(unit, readings, limits, usable, healthy)
    if calibration is None:
        return UnitCheck([], notes + shortfalls, np.full(readings.time.size, np.nan), None)
    monitor = Monitor(unit, calibration, timezone, limits)
    faults = sorted(monitor.update(readings, left_out), key=lambda fault: fault.start)
    return UnitCheck(faults, notes + shortfalls, monitor.expected, calibration, monitor.charts)
