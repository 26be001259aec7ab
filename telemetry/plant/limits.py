"""Power that is held down on purpose: by the inverter's own ceiling, or by the grid."""

import numpy as np

from telemetry.arrays import column_quantile, divide, quantile, runs, spread
from telemetry.inputs import HOUR, Array, Mask
from telemetry.plant.causes import only_in_heat
from telemetry.plant.group import LIT, UnitGroup
from telemetry.residuals import clipping
from telemetry.results import Cause, Reference

_LOW, _WELL = 0.9, 0.7  # of what is expected: in strong light, and in the dim light that a limit spares
_FAR_BETTER = 1.5
_DEEP = 0.85  # of a held stretch's energy; twice over for transposed light
_MIN_HOURS, _MIN_SLOTS = 1.0, 3
_FLAT = 0.0125
_SMOOTH = 0.1  # the usual change of held power in an hour; under broken cloud it is far more
_FOLLOWS = 0.5  # the change of log power with log light, which is 1 for any loss in the array
_UNSTEADY = 0.08  # the spread of a held stretch's ratio
_BRIGHTEST = 0.75  # of the day's best light
_REPEATS = 0.04  # the ratio's change from one bright day to the next, under a shadow
_OFTEN, _MIN_DAYS = 0.02, 3  # the share and number of days, for a plant that the grid is known to limit
_FOR_GOOD = 10  # days under one ceiling, to the end of the log
_LOWEST_CEILING = 0.55  # of the nameplate
_GOOD_LIGHT = 0.4  # of full output; in less, a sensor and the modules differ for many reasons
_SHORT_DAY = 0.97


def clipped_slots(group: UnitGroup, row: int) -> Mask:
    """Top power that stays flat while the light moves. The top of a day's curve alone is no ceiling."""
    if group.holds_totals:
        return np.zeros(group.plant.size, bool)
    at_top = np.asarray(group.reading(row, clipping(group.units[row].readings)) > 0.5)
    power, light = (
        quantile(np.abs(np.diff(np.log(np.where(at_top & (values > 0), values, np.nan)))), 0.5)
        for values in (group.power[row], group.irradiance[row])
    )
    return np.asarray(at_top & (power < light / 2))


def held_slots(group: UnitGroup, row: int, expected: Array, free: Mask) -> Mask:
    """A limit takes the top off a day: power stops following the light, and is right again when the light is less."""
    slots, output = group.slots, np.where(free, group.output[row], np.nan)
    ratio, held = divide(output, expected), np.zeros(output.size, bool)
    deep = _DEEP if group.units[row].sensor is Reference.PLANE_SENSOR else _DEEP**2
    for run in _dips(group, ratio, expected, _BRIGHTEST):
        is_plain = slots.hours[run].sum() >= _MIN_HOURS and output[run].sum() < deep * expected[run].sum()
        held[run] = is_plain and _is_held(output[run], expected[run], slots.step)
    return held & (not _is_shadow(group, output, ratio, held))


def own_cause(group: UnitGroup, row: int, expected: Array, held: Mask) -> Cause | None:
    """Why a unit that is held by itself, or with no other to compare, is so. None if that may be the grid."""
    output, slots = group.output[row], group.slots
    as_bright = (output >= _LOW * expected) & (expected >= quantile(expected[held], 0.5))
    if only_in_heat(group, row, held, as_bright):
        return Cause.OVERHEATING
    # The grid's orders change from day to day, and end.
    since = slots.day > np.max(slots.day[as_bright], initial=0)
    tops = np.fmax.reduce(slots.table(np.where(held & since, output, np.nan)), axis=1)
    return Cause.POWER_LIMIT if np.isfinite(tops).sum() >= _FOR_GOOD and spread(tops) < _UNSTEADY else None


def low_ceiling(group: UnitGroup, row: int) -> bool:
    """Whether a unit tops out lower than any design has it, and far under its peers."""
    tops = np.array([each.full_power / (each.unit.peak_power or np.nan) for each in group.units])
    return bool(tops[row] < min(_LOWEST_CEILING, quantile(np.delete(tops, row), 0.5) / _FAR_BETTER))


def also_held(group: UnitGroup, row: int, expected: Array, free: Mask, limited: Mask) -> Mask:
    """Where limits are common, they explain the dips of a less plain shape too."""
    slots, output = group.slots, np.where(free | limited, group.output[row], np.nan)
    held = np.zeros(output.size, bool)
    if np.count_nonzero(slots.by_day(limited)) >= max(_MIN_DAYS, _OFTEN * len(slots.days)):
        is_short = slots.ratio_by_day(output, expected) < _SHORT_DAY
        for run in _dips(group, divide(output, expected), expected, 0.5):
            held[run] = is_short[slots.day[run.start]]
    return held


def _dips(group: UnitGroup, ratio: Array, expected: Array, brightness: float) -> list[slice]:
    """Low stretches that reach this share of their day's best light, on days when the unit was also well."""
    slots = group.slots
    worst = column_quantile(slots.table(np.where(expected >= 3 * LIT, ratio, np.nan)).T, 0.1)[slots.day]
    is_well = (ratio >= _LOW) | ((ratio >= _WELL) & (ratio >= _FAR_BETTER * worst))
    was_well = slots.by_day(slots.hours * (is_well & (expected >= LIT / 2))) >= _MIN_HOURS / 2
    least = np.maximum(brightness * np.fmax.reduce(slots.table(expected), axis=1), _GOOD_LIGHT)[slots.day]
    low = runs((ratio < _LOW) & (expected >= 2 * LIT) & was_well[slots.day])
    return [run for run in low if run.stop - run.start >= 2 and expected[run].max() >= least[run.start]]


def _is_held(output: Array, expected: Array, step: float) -> bool:
    if output.size < _MIN_SLOTS or spread(output / expected) < _UNSTEADY:
        return False
    light, power = np.log(expected) - np.log(expected).mean(), np.log(output)
    is_smooth = min(np.median(np.abs(np.diff(power, order))) for order in (1, 2)) < _SMOOTH * np.sqrt(step / HOUR)
    return bool(is_smooth and light @ power < _FOLLOWS * (light @ light))


def _is_shadow(group: UnitGroup, output: Array, ratio: Array, held: Mask) -> bool:
    """A shadow at noon comes back alike on each bright day. A limit does so only if it is flat."""
    table = group.slots.table(np.where(held, ratio, np.nan))
    table = table[np.isfinite(table).any(axis=1)]
    changes = column_quantile(np.abs(np.diff(table, axis=0)), 0.5) if len(table) > _MIN_DAYS else np.array([np.nan])
    is_flat = quantile(np.abs(np.diff(np.log(np.where(held, output, np.nan)))), 0.5) < _FLAT
    return quantile(changes, 0.5) < _REPEATS and not is_flat
