"""Snow and ice: a deep loss that comes with frost, keeps changing, and does not outlast a thaw."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from telemetry.arrays import clusters, divide, quantile, ratio_of_sums, spread
from telemetry.inputs import DAY, Array, Mask
from telemetry.plant.group import LIT, UnitGroup

_FREEZING = 2.0  # °C; snow settles in air a little over 0
_THAW = 100.0  # degree-hours over that, which no cover survives
_LOW, _DEEP = 0.8, 0.7  # of what is expected: in a slot, and in the whole spell
_CLEAR_HOURS = 1.0  # at full output, which end a spell
_ALIVE_SLOTS, _TRICKLE = 4, 0.003
_DULL = 0.3  # of full output
_UNSTEADY = 0.3  # the spread of the ratio; strings that are open take a steady share
_HIGH_SUN = 0.5  # of a clear noon; lower, rows shade one another in winter
_NEARBY_DAYS = 7


def was_freezing(group: UnitGroup, row: int) -> Mask:
    """Slots that had frost within the day before them."""
    start = group.slots.start
    last_frost = np.maximum.accumulate(np.where(group.air(row) < _FREEZING, start, -np.inf))
    return np.asarray(start - last_frost <= DAY)


def snow_spells(group: UnitGroup, row: int, expected: Array, free: Mask) -> Iterator[Mask]:
    slots, frost = group.slots, was_freezing(group, row)
    if not frost.any():
        return
    given, air = np.where(free, group.given(row), np.nan), group.air(row)
    ratio = np.where(expected >= (0 if group.holds_totals else LIT), divide(given, expected), np.nan)
    # An inverter that has tripped gives nothing, and then all. One under snow gives a little.
    is_alive = given > np.fmax(_TRICKLE, 3 * quantile(given[expected == 0], 0.5))
    began_well = np.maximum.accumulate(np.where(ratio > _DEEP / 2, slots.day, -1)) == slots.day
    ratio[began_well & ~is_alive & (expected >= _DULL)] = np.nan
    telling = np.where(_sun_is_high(group, expected), ratio, np.nan)
    clear_hours = np.cumsum(slots.hours * (telling >= _LOW))
    for spell in clusters(np.flatnonzero(telling < _LOW), clear_hours, _CLEAR_HOURS):
        first, during = spell[0], slice(spell[0], spell[-1] + 1)
        if not frost[first] or is_alive[spell].sum() < (1 if group.holds_totals else _ALIVE_SLOTS):
            continue
        dawn = int(np.searchsorted(slots.day, slots.day[first]))
        fell_at_night = (ratio[dawn:first] >= _LOW).sum() <= 1
        has_fallen = fell_at_night or quantile(expected[spell[:4]], 0.5) < _DULL
        thaw = np.nansum(np.maximum(air[during] - _FREEZING, 0) * slots.hours[during])
        is_deep = ratio_of_sums((telling * expected)[during], expected[during]) < _DEEP
        is_shared = not quantile(divide(group.others[row, spell], expected[spell]), 0.5) > _LOW
        melts = clear_hours[-1] > clear_hours[spell[-1]] or spread(np.maximum(ratio[spell], 0.001)) > _UNSTEADY
        if has_fallen and thaw < _THAW and is_deep and is_shared and melts:
            dusk = int(np.searchsorted(slots.day, slots.day[spell[-1]], "right"))
            stop = next((slot for slot in range(during.stop, dusk) if ratio[slot] >= _LOW), dusk)
            yield slots.within(slice(dawn if fell_at_night else first, stop)) & np.isfinite(ratio)


def _sun_is_high(group: UnitGroup, expected: Array) -> Mask:
    table = np.pad(np.nan_to_num(group.slots.table(expected)), ((_NEARBY_DAYS, _NEARBY_DAYS), (0, 0)))
    clear = sliding_window_view(table, 2 * _NEARBY_DAYS + 1, axis=0).max(axis=-1)
    return np.asarray((clear >= _HIGH_SUN * clear.max(axis=1, keepdims=True))[group.slots.calendar()])
