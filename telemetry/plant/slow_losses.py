"""Ageing and dirt: what a unit loses against the weather over months, under all its other losses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from telemetry.ageing import Ageing, year_on_year
from telemetry.arrays import are_bright, column_quantile, divide, quantile
from telemetry.inputs import DAY, Array
from telemetry.physics import CLEAR_DAY
from telemetry.plant.account import Account
from telemetry.plant.group import LIT, UnitGroup
from telemetry.results import Loss, Reference
from telemetry.soiling import estimate_soiling
from telemetry.soiling.screening import without_faults

_LEAST_SUN = 0.5  # hours of full sun in a day's usable slots
_PROFILES = 100


@dataclass(frozen=True)
class SlowLosses:
    """One unit's. The arrays are the share that each leaves in each slot, and are all 1 where that is not known."""

    ageing: Ageing | None
    after_ageing: Array
    after_dirt: Array
    is_dirt_known: bool

    def charge(self, account: Account, energy: Array) -> None:
        """`energy` is the Wh that the unit gave in each slot."""
        if self.is_dirt_known:
            # A fault that creeps in looks like dirt too, and its loss is counted already.
            account.add(Loss.DIRT, (energy / self.after_dirt - energy) * ~account.claimed_by(Loss.UNEXPLAINED))
        if self.ageing:
            account.add(Loss.AGEING, energy / self.after_dirt * (1 / self.after_ageing - 1))


def daily_index(group: UnitGroup, row: int, account: Account) -> Array:
    """Output over what the weather allows, on consecutive days, with sudden faults taken out."""
    slots = group.slots
    usable = account.free & np.isfinite(group.output[row]) & (group.sun[row] >= (0 if group.holds_totals else 2 * LIT))
    sun = np.where(usable, group.sun[row], np.nan)
    is_judged = (slots.by_day(sun * slots.hours) >= _LEAST_SUN) & (slots.step <= DAY)
    # A limit or snow may have taken more of such a day than was plain to see.
    is_judged &= slots.by_day(account.claimed_by(Loss.GRID_LIMIT, Loss.SNOW, Loss.TRACKER)) == 0
    if group.units[row].sensor is not Reference.PLANE_SENSOR:
        is_judged &= are_bright(slots.by_day(group.sun[row]), CLEAR_DAY)
    return without_faults(slots.every_day(np.where(is_judged, slots.ratio_by_day(group.output[row], sun), np.nan)))


def slow_losses(group: UnitGroup, indices: Sequence[Array], faults: Sequence[Sequence[slice]]) -> Iterator[SlowLosses]:
    """From each unit's daily index, and the slots of its lasting faults. Dirt settles on a whole plant alike."""
    day = group.slots.day_numbers[group.slots.day]
    changes = [sorted(day[edge] for spell in spells for edge in (spell.start, spell.stop - 1)) for spells in faults]
    ageings = [year_on_year(index, days) for index, days in zip(indices, changes, strict=True)]
    aged = [ageing.profile(day[-1] + 1) if ageing else np.ones(day[-1] + 1) for ageing in ageings]
    sunlit = [index / share for index, share, unit in zip(indices, aged, group.units, strict=True) if unit.sensor]
    dirt = _dirt(group, sunlit)
    after_dirt = np.ones(day.size) if dirt is None else dirt[day]
    for ageing, share in zip(ageings, aged, strict=True):
        yield SlowLosses(ageing, share[day], after_dirt, dirt is not None)


def _dirt(group: UnitGroup, indices: Sequence[Array]) -> Array | None:
    if not indices:
        return None
    slots = group.slots
    index = column_quantile(np.array([divide(each, quantile(each, 0.5)) for each in indices]), 0.5)
    light = np.nan_to_num(slots.every_day(slots.by_day(column_quantile(group.sun, 0.5))))
    is_transposed = any(samples.sensor not in (None, Reference.PLANE_SENSOR) for samples in group.units)
    estimate = estimate_soiling(index, light + 1e-6, profiles=_PROFILES, is_transposed=is_transposed)
    # Until a cleaning has given it back, a slow fall may be the season.
    return None if estimate is None else np.where(bool(estimate.cleanings), np.nan_to_num(estimate.profile, nan=1), 1)
