"""The four-hour rule."""

import numpy as np

from telemetry.forecast.hours import Hours
from telemetry.inputs import HOUR, Array, Mask

HOURS_TO_WARN = 4
_ENOUGH_LIGHT = 200.0  # W/m². In less, a horizon or an inverter's own use explains a large shortfall.


def is_low(hours: Hours, floor: Array) -> Mask:
    return (hours.power <= floor) & (hours.irradiance >= _ENOUGH_LIGHT)


def hours_running(time: Array, low: Mask) -> list[int]:
    """For each hour, how many low ones in a row end with it. A night or a gap starts the count afresh."""
    counts = [0]
    for follows, short in zip(np.diff(time, prepend=-np.inf) == HOUR, low, strict=True):
        counts.append((counts[-1] + 1 if follows else 1) if short else 0)
    return counts[1:]


def in_long_runs(time: Array, low: Mask) -> Mask:
    found = np.zeros(time.size, bool)
    for last, count in enumerate(hours_running(time, low)):
        if count >= HOURS_TO_WARN:
            found[last + 1 - count : last + 1] = True
    return found
