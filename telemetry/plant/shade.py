"""Hours in which a unit falls behind day after day. A window of days follows them through the seasons."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from telemetry.arrays import Indices, clusters, column_quantile, divide, quantile, ratio_of_sums
from telemetry.english import fact
from telemetry.facts import Fact
from telemetry.inputs import DAY, Array, Mask
from telemetry.plant.causes import likely_cause
from telemetry.plant.group import LIT, UnitGroup
from telemetry.plant.lighting import is_turned_from_sensor
from telemetry.results import Cause, Fault, FaultKind, new_fault

_WINDOW = 15  # days
_MIN_DAYS = 5
_USUALLY = 0.7  # of the bright days in the window
_BRIGHT = 0.6  # of the most light at that time of day; under cloud there are no shadows
_DIP_AGAINST_PEERS = 0.87
_DIP_AGAINST_SUN = 0.78  # glass reflects a low sun that a pyranometer's dome takes in
_HIGH_SUN = 0.3  # under this, a pyranometer a little out of plane looks like shade
_MIN_LOSS = 0.005  # of the energy of the days concerned
_ENDS_OF_DAY = 0.1  # of its light
_OTHER_ASPECT = 0.4  # of the bright hours: so long a "shadow" is an array that faces another way


@dataclass(frozen=True)
class Shade:
    slots: Mask
    expected: Array  # the output without it
    faults: list[Fault]


def find_shade(group: UnitGroup, row: int, free: Mask) -> Shade:
    """Against the peers, or else against the sun, which also shows a shadow that falls on every unit."""
    if len(group.slots.days) >= _MIN_DAYS:
        sun = np.where(group.sun[row] >= _HIGH_SUN, group.sun[row] * group.sun_gain(row), np.nan)
        for reference, dip in ((group.peers[row], _DIP_AGAINST_PEERS), (sun, _DIP_AGAINST_SUN)):
            shaded, expected = _recurring_dips(group, row, np.where(free, reference, np.nan), dip)
            if not shaded.any():
                continue
            if is_turned_from_sensor(group, row) if reference is sun else not group.keeps_step(row, free & ~shaded):
                continue
            if seasons := list(_seasons(group, row, shaded, expected)):
                worth_a_trip = [s for s in seasons if reference is not sun or not _is_low_sun(group, row, s)]
                faults = [_fault(group, row, season, expected) for season in worth_a_trip]
                with_edges = shaded | np.roll(shaded, 1) | np.roll(shaded, -1)
                return Shade(with_edges, expected, faults)
    return Shade(np.zeros(group.plant.size, bool), group.plant, [])


def _recurring_dips(group: UnitGroup, row: int, reference: Array, dip: float) -> tuple[Mask, Array]:
    """The shaded slots, and the output to expect without shade."""
    slots = group.slots
    light = np.nan_to_num(slots.table(reference))
    bright = (light >= 2 * LIT) & (light >= _BRIGHT * _windows(light).max(axis=-1))
    # A passing cloud reaches the array and its reference at different moments.
    steady = np.abs(np.roll(reference, 1) + np.roll(reference, -1) - 2 * reference) < 0.25 * reference
    ratio = np.where(steady & ~group.at_limit(row), divide(group.output[row], reference), np.nan)
    ratios = np.where(bright, slots.table(ratio), np.nan)
    # Against each day's own level, so that a loss of whole days is no shadow.
    level = column_quantile(ratios.T, 0.7)[:, None]
    judged = np.isfinite(ratios)
    dips, seen = (_windows(table).sum(axis=-1) for table in (ratios < dip * level, judged))
    recurring = (dips >= _MIN_DAYS) & (dips >= _USUALLY * seen)
    if recurring[judged].sum() > _OTHER_ASPECT * judged.sum():
        recurring[:] = False
    days, columns = slots.calendar()
    return recurring[days, columns], reference * level[days, 0]


def _windows(table: Array | Mask) -> Array:
    return sliding_window_view(np.pad(table, ((_WINDOW // 2,) * 2, (0, 0))), _WINDOW, axis=0)


def _seasons(group: UnitGroup, row: int, shaded: Mask, expected: Array) -> Iterator[Indices]:
    slots, output = group.slots, group.output[row]
    for season in clusters(np.flatnonzero(shaded & (output < 0.9 * expected)), slots.start, 4 * _WINDOW * DAY):
        spell, lost = slice(season[0], season[-1] + 1), (expected - output)[season].sum()
        matters = lost >= _MIN_LOSS * np.nansum(expected[spell])
        if matters and likely_cause(group, row, expected, spell) not in (Cause.OVERHEATING, Cause.POWER_LIMIT):
            yield season


def _is_low_sun(group: UnitGroup, row: int, season: Indices) -> bool:
    """The horizon and the next row shade a whole plant at the ends of the day, and no crew can move them."""
    light = np.nan_to_num(group.sun[row])
    daily = group.slots.by_day(light)
    passed = (light.cumsum() - (daily.cumsum() - daily)[group.slots.day])[season] / daily[group.slots.day[season]]
    return quantile(np.minimum(passed, 1 - passed), 0.75) < _ENDS_OF_DAY


def _fault(group: UnitGroup, row: int, season: Indices, expected: Array) -> Fault:
    output = group.output[row]
    depth = 1 - ratio_of_sums(output[season], expected[season])
    low, hours = fact("low_each_day", percent=100 * depth), _hours_of_day(group, season)
    facts = [low, *hours, fact("look_for_shade"), fact("hours_left_out")]
    unit, span = group.units[row].unit.id, group.span(season[0], season[-1])
    energy = float((expected - output)[season] @ group.slots.hours[season] * group.scale[row])
    return new_fault(FaultKind.SHADING, unit, span, facts, energy_lost=energy, cause=Cause.SHADE)


def _hours_of_day(group: UnitGroup, shaded: Indices) -> list[Fact]:
    """The times of day in the last fortnight of a spell, since they shift."""
    starts = group.slots.start[shaded]
    moments = map(group.units[0].moment, starts[starts >= quantile(starts, 1) - _WINDOW * DAY])
    minutes, step = np.unique([60 * moment.hour + moment.minute for moment in moments]), int(group.slots.step // 60)
    periods = np.split(minutes, np.flatnonzero(np.diff(minutes) > max(60, step)) + 1)
    clock = "{:02}:{:02}".format
    return [
        fact(
            "more_hours" if place else "first_hours",
            start=clock(*divmod(p[0], 60)),
            end=clock(*divmod(p[-1] + step, 60)),
        )
        for place, p in enumerate(periods)
    ]
