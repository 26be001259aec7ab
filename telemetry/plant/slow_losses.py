"""Ageing and dirt: what a unit loses against the weather over months, under all its other losses."""

from collections.abc import Sequence

import numpy as np

from telemetry.ageing import Ageing, year_on_year
from telemetry.arrays import column_quantile, divide, quantile
from telemetry.inputs import DAY, Array
from telemetry.plant.account import Account
from telemetry.plant.group import LIT, UnitGroup
from telemetry.results import Loss
from telemetry.soiling import estimate_soiling
from telemetry.soiling.screening import without_faults

_LEAST_SUN = 0.5  # hours of full sun in a day's usable slots
_PROFILES = 100


def daily_index(group: UnitGroup, row: int, account: Account) -> Array:
    """Output over what the weather allows, on consecutive days, with sudden faults taken out."""
    slots = group.slots
    usable = account.free & np.isfinite(group.output[row]) & (group.sun[row] >= (0 if group.holds_totals else 2 * LIT))
    sun = np.where(usable, group.sun[row], np.nan)
    ratios = slots.ratio_by_day(group.output[row], sun)
    is_judged = (slots.by_day(sun * slots.hours) >= _LEAST_SUN) & (slots.step <= DAY)
    # A limit or snow may have taken more of such a day than was plain to see.
    is_judged &= slots.by_day(account.claimed_by(Loss.GRID_LIMIT, Loss.SNOW, Loss.TRACKER)) == 0
    return without_faults(slots.every_day(np.where(is_judged, ratios, np.nan)))


def ageing_of(index: Array) -> tuple[Ageing | None, Array]:
    """The rate, and the share that it leaves on each day."""
    ageing = year_on_year(index)
    return ageing, (ageing.profile(index.size) if ageing else np.ones(index.size))


def dirt_of(group: UnitGroup, indices: Sequence[Array], is_transposed: bool) -> Array | None:
    """The share of the light that dirt lets through in each slot. Dirt settles on a whole plant alike."""
    slots = group.slots
    index = column_quantile(np.array([divide(each, quantile(each, 0.5)) for each in indices]), 0.5)
    light = np.nan_to_num(slots.every_day(slots.by_day(column_quantile(group.sun, 0.5))))
    estimate = estimate_soiling(index, light + 1e-6, profiles=_PROFILES, is_transposed=is_transposed)
    return None if estimate is None else np.nan_to_num(estimate.profile, nan=1)[slots.day_numbers][slots.day]
