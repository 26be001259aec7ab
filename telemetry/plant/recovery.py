"""Whether a fault is over, or only the log is."""

from dataclasses import replace

import numpy as np

from telemetry.arrays import top
from telemetry.inputs import HOUR, Readings
from telemetry.residuals import dc_power
from telemetry.results import Fault, FaultKind

_STRONG = 0.5  # of the unit's top power
_HOURS_AFTER = {FaultKind.OUTAGE: 1.0}
_USUAL_HOURS_AFTER = 8.0  # a lesser loss shows only in steady sun


def with_recovery(fault: Fault, readings: Readings | None) -> Fault:
    """It is over once the unit has run strongly, for long enough that the checks would have seen it again."""
    if readings is None or readings.time.size < 2:
        return fault
    power = dc_power(readings) if readings.ac_power is None else readings.ac_power
    strong = power[readings.time >= fault.end.timestamp()] > _STRONG * top(power)
    hours = strong.sum() * np.median(np.diff(readings.time)) / HOUR
    return replace(fault, over=bool(hours >= _HOURS_AFTER.get(fault.kind, _USUAL_HOURS_AFTER)))
