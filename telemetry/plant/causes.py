"""The likely cause of a loss that no check has claimed, from its shape."""

import numpy as np

from telemetry.arrays import Indices, divide, quantile, spread
from telemetry.english import fact
from telemetry.facts import Fact
from telemetry.inputs import Array, Mask
from telemetry.plant.group import LIT, UnitGroup
from telemetry.results import Cause

_HOT_AIR = 30.0  # °C
_STEADY = 0.5  # of its usual depth, which a steady loss keeps three quarters of the time
_MIN_SLOTS = 4


def likely_cause(group: UnitGroup, row: int, expected: Array, spell: slice) -> Cause | None:
    """`expected` is the output of a healthy unit in each slot."""
    output = group.output[row]
    loss = np.where(group.slots.within(spell) & (expected >= 2 * LIT), 1 - divide(output, expected), np.nan)
    deep = quantile(loss, 0.9)
    if np.isfinite(loss).sum() < _MIN_SLOTS or not deep > 0:
        return None
    losing, spared = loss > deep / 2, loss < deep / 4
    if spread(output[losing]) < 0.03 and spread(expected[losing]) > 0.1:
        return Cause.POWER_LIMIT
    if group.holds_totals or quantile(loss, 0.25) > _STEADY * max(quantile(loss, 0.5), deep / 2):
        return Cause.ARRAY
    if only_in_heat(group, row, losing, spared):
        return Cause.OVERHEATING
    return Cause.SHADE if _keeps_hours(group.slots.columns, losing, spared) else None


def only_in_heat(group: UnitGroup, row: int, losing: Mask, spared: Mask) -> bool:
    air = group.reading(row, group.units[row].readings.air_temp)
    return quantile(air[losing], 0.05) > _HOT_AIR - 1 and quantile(air[spared], 0.8) < quantile(air[losing], 0.2)


def advice(cause: Cause) -> Fact:
    """Where to look."""
    return fact(f"cause_{cause}")


def _keeps_hours(columns: Indices, losing: Mask, spared: Mask) -> bool:
    """The loss returns at the same times on several days, and the unit is seldom well at those times."""
    lost, well = (np.bincount(columns[among], minlength=columns.max() + 1) for among in (losing, spared))
    return bool(lost[(lost >= 3) & (lost > 2 * well)].sum() > 0.8 * lost.sum())
