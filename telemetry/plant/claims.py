"""The losses that show within a day. Each claims its slots in turn, and the later checks see only the rest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from telemetry.arrays import ratio_of_sums
from telemetry.english import fact
from telemetry.inputs import Array, Mask, Mount, PlannedWork
from telemetry.plant.account import Account
from telemetry.plant.causes import advice
from telemetry.plant.daylight import Daylight
from telemetry.plant.excuses import limited_slots, planned_slots
from telemetry.plant.expectation import Expectation
from telemetry.plant.group import UnitGroup
from telemetry.plant.limits import also_held, clipped_slots, held_slots
from telemetry.plant.outages import find_outages
from telemetry.plant.shade import find_shade
from telemetry.plant.snow import snow_spells
from telemetry.plant.trackers import at_best_hours, is_tracking, stuck_spells
from telemetry.results import Cause, Fault, FaultKind, Loss, Reference, new_fault

_EXCUSES = (Loss.PLANNED_WORK, Loss.GRID_LIMIT, Loss.SNOW)
_WORTH_TELLING = 1.0  # hours of full output that snow took


@dataclass
class Claims:
    """One unit's."""

    reference: Reference
    account: Account
    faults: list[Fault] = field(default_factory=list)
    availability: float | None = None


def claim_losses(
    group: UnitGroup, daylight: Daylight, mounts: Sequence[Mount], planned: Sequence[PlannedWork], min_pr: float
) -> tuple[UnitGroup, Sequence[Claims]]:
    """Also returns the group in which a unit is no peer while it is stuck, limited or worked on."""
    habit = daylight.usual_output(group.slots.start)
    units, expected = zip(
        *(_excused(group, row, habit, planned, min_pr) for row in range(len(group.units))), strict=True
    )
    for row, claims in enumerate(units):
        if group.units[row].sensor and not group.holds_totals:
            unclipped = np.fmax(expected[row].by_sun, group.output[row])
            claims.account.charge(Loss.CLIPPING, clipped_slots(group, row), unclipped)
        if is_tracking(group, row, mounts[row]):
            _claim_tracker(group, row, claims)
    group = group.without_peers(np.array([each.account.claimed_by(Loss.TRACKER, *_EXCUSES) for each in units]))
    limited = _claim_limit(group, units, expected, partial(held_slots, group))
    for row, claims in enumerate(units):
        _claim_snow(group, row, claims)
        _claim_outages(group, row, claims, expected[row], daylight)
    _claim_limit(group, units, expected, partial(also_held, group, limited=limited))
    for row, claims in enumerate(units):
        shade = find_shade(group, row, claims.account.free)
        if not group.holds_totals:
            claims.account.charge(Loss.SHADE, shade.slots, shade.expected)
        claims.faults += shade.faults
    return group, units


def _claim_limit(
    group: UnitGroup, units: Sequence[Claims], expected: Sequence[Expectation], held: Callable[[int, Array, Mask], Mask]
) -> Mask:
    """The grid limits a plant, not one inverter: most of the units that ran must be held at once."""
    if group.holds_totals:
        return np.zeros(group.plant.size, bool)
    count = np.sum([held(row, expected[row].by_sun, each.account.free) for row, each in enumerate(units)], axis=0)
    limited = np.asarray(count > np.maximum(np.isfinite(group.output).sum(axis=0), 1) / 2)
    for row, claims in enumerate(units):
        if group.units[row].sensor:
            claims.account.charge(Loss.GRID_LIMIT, limited & np.isfinite(group.output[row]), expected[row].by_sun)
    return limited


def _excused(
    group: UnitGroup, row: int, habit: Array, periods: Sequence[PlannedWork], min_pr: float
) -> tuple[Claims, Expectation]:
    planned, limited = planned_slots(group, row, periods), limited_slots(group, row)
    expected = Expectation.of(group, row, habit, planned | limited, min_pr)
    account = Account(group, row, expected.scale)
    for cause, slots in ((Loss.PLANNED_WORK, planned), (Loss.GRID_LIMIT, limited)):
        if slots.any():
            account.charge(cause, slots, expected.shared)
    return Claims(expected.reference, account), expected


def _claim_snow(group: UnitGroup, row: int, claims: Claims) -> None:
    """Against the unit's good days in the whole log, since snow can lie for longer than the recent ones."""
    if not group.units[row].sensor or np.isnan(group.air(row)).all():
        return
    expected = group.sun[row] * group.sun_gain(row)
    claims.account.add(Loss.SNOW, np.zeros(expected.size))
    for covered in snow_spells(group, row, expected, claims.account.free):
        if (lost := claims.account.charge(Loss.SNOW, covered, expected)) >= _WORTH_TELLING * group.scale[row]:
            claims.faults.append(_fault(group, row, covered, expected, lost, Cause.SNOW))


def _claim_outages(group: UnitGroup, row: int, claims: Claims, expected: Expectation, daylight: Daylight) -> None:
    outages = find_outages(group, row, daylight, expected, claims.account.claimed_by(*_EXCUSES))
    claims.account.claim(Loss.OUTAGE, outages.slots)
    claims.account.add(Loss.OUTAGE, outages.lost)
    claims.faults += outages.faults
    claims.availability = outages.availability


def _claim_tracker(group: UnitGroup, row: int, claims: Claims) -> None:
    account = claims.account
    account.add(Loss.TRACKER, np.zeros(group.plant.size))
    for evidence in (group.peers[row], group.sun[row]):
        is_known = group.slots.by_day(account.claimed_by(Loss.TRACKER)) > 0
        usable = account.free & ~group.at_limit(row) & ~is_known[group.slots.day]
        expected = at_best_hours(group, row, evidence, usable)
        for spell in stuck_spells(group, row, expected, usable):
            stuck = group.slots.within(spell) & account.free & np.isfinite(group.output[row] + expected)
            lost, days = account.charge(Loss.TRACKER, stuck, expected), group.slots.day[spell]
            # One day alone may have been a stow in strong wind.
            if days[0] < days[-1] or days[-1] == group.slots.day[-1]:
                claims.faults.append(_fault(group, row, stuck, expected, lost, Cause.TRACKER))


def _fault(group: UnitGroup, row: int, slots: Mask, expected: Array, lost: float, cause: Cause) -> Fault:
    ratio = ratio_of_sums(group.given(row)[slots], expected[slots])
    span, facts = group.span(*np.flatnonzero(slots)[[0, -1]]), [fact("gave_share", ratio=ratio), advice(cause)]
    return new_fault(FaultKind.UNDERPERFORMANCE, group.units[row].unit.id, span, facts, energy_lost=lost, cause=cause)
