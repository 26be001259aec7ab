"""Times in which the log or the user says that a unit was not meant to give all it could."""

from collections.abc import Sequence

import numpy as np

from telemetry.arrays import median_of_others, quantile
from telemetry.inputs import Array, Mask, PlannedWork, Status
from telemetry.plant.group import LIT, UnitGroup

_BEHIND = 0.75
_AT_LIMIT = 0.9  # of a setpoint; further under it, something else holds the unit down


def planned_slots(group: UnitGroup, row: int, periods: Sequence[PlannedWork]) -> Mask:
    """Work on an inverter is work on its inputs too."""
    name = group.units[row].unit.id.casefold()
    planned = _in_state(group, row, Status.PLANNED_WORK)
    for period in periods:
        if not period.units or any(f"{name}/".startswith(f"{unit.casefold()}/") for unit in period.units):
            planned[group.slots.between(period.start, period.end)] = True
    return planned


def told_limits(group: UnitGroup) -> list[tuple[Mask, Mask]]:
    """For each unit, the slots in which its log says that the grid limited it, and those in which it did not."""
    by_status = np.array([_in_state(group, row, Status.LIMITED) for row in range(len(group.units))])
    given = np.array([group.given(row) for row in range(len(group.units))]) if by_status.any() else None
    # Units that have the same order give about the same, unless one has a fault.
    is_far_behind = (
        given is not None and given < _BEHIND * median_of_others(np.where(by_status, given, np.nan)) - LIT / 2
    )
    told = []
    for row, ordered in enumerate(by_status & ~np.asarray(is_far_behind)):
        has_setpoint, reached = _by_setpoint(group, row)
        limited = np.where(has_setpoint, reached, ordered)
        told.append((limited, ~limited & (has_setpoint | by_status[row].any())))
    return told


def _by_setpoint(group: UnitGroup, row: int) -> tuple[Mask, Mask]:
    """Where there is one, and where the power has reached it. One in W may be the whole plant's."""
    samples, power = group.units[row], group.power[row]
    limit, share = (
        _setpoint(group, row, each) for each in (samples.readings.power_limit, samples.readings.power_limit_share)
    )
    reached = (share < 0.99) & (power >= _AT_LIMIT * share * samples.full_power)
    for held in (power, np.nansum(group.power, axis=0)) if np.isfinite(limit).any() else ():
        reached |= np.abs(held - limit) <= (1 - _AT_LIMIT) * limit + 0.01 * samples.full_power
    return np.isfinite(limit) | np.isfinite(share), reached


def _setpoint(group: UnitGroup, row: int, values: Array | None) -> Array:
    """Some loggers write 0 for no limit, and the unit then runs through it."""
    setpoint = group.reading(row, values)
    means_none = quantile(group.given(row)[setpoint == 0], 0.9) > 3 * LIT
    return np.where(means_none & (setpoint == 0), np.nan, setpoint)


def _in_state(group: UnitGroup, row: int, state: Status) -> Mask:
    status = group.units[row].readings.status
    return np.asarray(group.reading(row, None if status is None else status == state) > 1e-6)
