"""Tells health from faults in a log with no healthy period given: by the unit's best level, and by its datasheet."""

import numpy as np

from telemetry.arrays import Indices, moving_median
from telemetry.inputs import DAY, Array, Mask, Unit
from telemetry.residuals.measurements import Measurements, Quantity, Thermometer
from telemetry.residuals.model import Correction

_BEST_LEVEL = 0.85  # the quantile of output taken as healthy
_OPENING = 1.75 * DAY  # from the first good sun to the second night
_SMOOTHING = 9  # samples
PLAUSIBLE = (0.2, 1.3)  # measured / ideal; beyond this the unit's description is wrong, not the unit
_USUAL = 0.96  # measured / ideal current or power of a healthy plant
_LOWEST_HEALTHY_CURRENT = 0.86
_UNEXPLAINED = 0.75  # of current or power: no dirt, ageing and conversion add up to this
_STRING_MATCH = 0.09  # how far from usual the strings that remain may be
# Wiring, ageing and cells warmer than the thermometer take this much voltage from a healthy string.
_VOLTAGE_DOUBT = {Thermometer.MODULE: 0.045, Thermometer.AIR: 0.09, Thermometer.NONE: 0.15}
_SMALLEST_MODULE_SHARE = 0.07  # of a string's voltage, that stands out from such losses
_MOST_OF_A_MODULE = 0.55


def at_best_level(samples: Measurements, ratio: Array, among: Mask, tolerance: float) -> Mask:
    """Faults only lower a quantity, so the samples at its best lasting level are the healthy ones."""
    level = moving_median(ratio[among], _SMOOTHING)
    level /= _best(samples.time[among], level, tolerance)
    healthy = among.copy()
    for _ in range(3):
        healthy[among] = level >= min(1 - tolerance, level.max())
        level = moving_median((ratio / Correction.fit(samples, ratio, healthy).factor(samples))[among], _SMOOTHING)
    return healthy


def mostly_healthy_days(samples: Measurements, healthy: Mask, among: Mask) -> list[Indices]:
    """The rows of each day that is more healthy than not. Days are cut at the hour farthest from the sun."""
    rows = np.flatnonzero(among)
    noon = np.angle(np.exp(2j * np.pi * samples.time[rows] / DAY).mean()) / (2 * np.pi)
    days = np.split(rows, np.flatnonzero(np.diff(np.round(samples.time[rows] / DAY - noon))) + 1)
    return [day for day in days if healthy[day].mean() > 0.5]


def described(unit: Unit) -> set[Quantity]:
    """The quantities that the datasheet and the string sizes fix without any learning."""
    sizes = {
        Quantity.POWER: unit.modules_in_series and unit.strings,
        Quantity.VOLTAGE: unit.modules_in_series,
        Quantity.CURRENT: unit.strings,
    }
    return {quantity for quantity, size in sizes.items() if size and unit.module}


def standing_losses(unit: Unit, levels: dict[Quantity, float], thermometer: Thermometer) -> dict[Quantity, float]:
    """The share of each quantity that is missing even at the unit's best, from its levels over the datasheet's."""
    losses = {}
    voltage, current, power = (levels.get(name) for name in (Quantity.VOLTAGE, Quantity.CURRENT, Quantity.POWER))
    if voltage and (series := unit.modules_in_series):
        doubt = max(_VOLTAGE_DOUBT[thermometer], _MOST_OF_A_MODULE / series)
        if 1 / series < _SMALLEST_MODULE_SHARE:
            doubt = max(doubt, _SMALLEST_MODULE_SHARE)
        # A tracker that sits low trades voltage for current, and loses no power.
        if voltage < 1 - doubt and voltage * (current or 1) < 0.98 and series > 1:
            losses[Quantity.VOLTAGE] = min(round(series * (1 - voltage)), series - 1) / series
    if current and (strings := unit.strings) and current < _LOWEST_HEALTHY_CURRENT:
        share = min(round(strings * (1 - current / _USUAL)), strings - 1) / strings
        if abs(current / (1 - share) - _USUAL) <= _STRING_MATCH:
            losses[Quantity.CURRENT] = share
        elif current < _UNEXPLAINED:
            losses[Quantity.CURRENT] = 1 - current / _USUAL
    if losses:
        losses[Quantity.POWER] = 1 - float(np.prod([1 - loss for loss in losses.values()]))
    elif power and power < _UNEXPLAINED:
        losses[Quantity.POWER] = 1 - power / _USUAL
    return losses


def _best(time: Array, level: Array, tolerance: float) -> float:
    """The level of the best part of the log, or that of its first two days if they were steady and clearly higher."""
    best = float(np.quantile(level, _BEST_LEVEL, method="nearest"))
    opening = level[time < time[0] + _OPENING]
    low, middle, high = np.quantile(opening, [0.25, 0.5, 0.75], method="nearest").tolist()
    stands_out = low > best * (1 + 1.5 * tolerance) and high < low * (1 + tolerance)
    return middle if stands_out and opening.size > _SMOOTHING else best
