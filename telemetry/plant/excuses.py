"""Times in which the log or the user says that a unit was not meant to give all it could."""

from collections.abc import Sequence

import numpy as np

from telemetry.arrays import quantile
from telemetry.inputs import Array, Mask, PlannedWork, Status
from telemetry.plant.group import LIT, UnitGroup

_AT_LIMIT = 0.9  # of a setpoint; further under it, something else holds the unit down


def planned_slots(group: UnitGroup, row: int, periods: Sequence[PlannedWork]) -> Mask:
    """Work on an inverter is work on its inputs too."""
    name = group.units[row].unit.id.casefold()
    planned = _in_state(group, row, Status.PLANNED_WORK)
    for period in periods:
        if not period.units or any(f"{name}/".startswith(f"{unit.casefold()}/") for unit in period.units):
            planned[group.slots.between(period.start, period.end)] = True
    return planned


def limited_slots(group: UnitGroup, row: int) -> Mask:
    """By the unit's status, or by a setpoint that its power has reached. One in W may be the whole plant's."""
    samples, power = group.units[row], group.power[row]
    limited = _in_state(group, row, Status.LIMITED)
    if samples.readings.power_limit is not None:
        limit, standby = _setpoint(group, row, samples.readings.power_limit), 0.01 * samples.full_power
        for held in (power, np.nansum(group.power, axis=0)):
            limited |= np.abs(held - limit) <= (1 - _AT_LIMIT) * limit + standby
    if samples.readings.power_limit_share is not None:
        share = _setpoint(group, row, samples.readings.power_limit_share)
        limited |= (share < 0.99) & (power >= _AT_LIMIT * share * samples.full_power)
    return limited


def _setpoint(group: UnitGroup, row: int, values: Array) -> Array:
    """Some loggers write 0 for no limit, and the unit then runs through it."""
    setpoint = group.reading(row, values)
    means_none = quantile(group.given(row)[setpoint == 0], 0.9) > 3 * LIT
    return np.where(means_none & (setpoint == 0), np.nan, setpoint)


def _in_state(group: UnitGroup, row: int, state: Status) -> Mask:
    status = group.units[row].readings.status
    return np.asarray(group.reading(row, None if status is None else status == state) > 1e-6)
