"""The losses that show within a day. Each claims its slots in turn, and the later checks see only the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from telemetry.arrays import clusters, ratio_of_sums
from telemetry.english import fact
from telemetry.inputs import DAY, Array, Mask, Mount, PlannedWork
from telemetry.plant.account import Account
from telemetry.plant.causes import advice
from telemetry.plant.daylight import Daylight
from telemetry.plant.excuses import planned_slots, told_limits
from telemetry.plant.expectation import Expectation
from telemetry.plant.group import UnitGroup
from telemetry.plant.limits import also_held, clipped_slots, held_slots, low_ceiling, own_cause
from telemetry.plant.outages import find_outages
from telemetry.plant.shade import find_shade
from telemetry.plant.snow import snow_spells
from telemetry.plant.trackers import at_best_hours, is_tracking, stuck_spells
from telemetry.results import Cause, Fault, FaultKind, Loss, Reference, new_fault

_EXCUSES = (Loss.PLANNED_WORK, Loss.GRID_LIMIT, Loss.SNOW)
_WORTH_TELLING = 1.0  # hours of full output
_SAME_FAULT = 14 * DAY  # a ceiling shows only on bright days


@dataclass
class Claims:
    """One unit's."""

    reference: Reference
    account: Account
    faults: list[Fault] = field(default_factory=list)
    availability: float | None = None


def claim_losses(
    group: UnitGroup, daylight: Daylight, mounts: Sequence[Mount], planned: Sequence[PlannedWork], min_pr: float
) -> tuple[UnitGroup, list[Claims]]:
    """Also returns the group in which a unit is no peer while it is stuck, held down or worked on."""
    habit = daylight.usual_output(group.slots.start)
    units = [_Claimant(group, row, habit, planned, told, min_pr) for row, told in enumerate(told_limits(group))]
    for unit, mount in zip(units, mounts, strict=True):
        unit.claim_clipping()
        unit.claim_tracker(mount)
    held = [unit.held() for unit in units]
    limited = _by_the_grid(
        group, units, [slots & (unit.cause_of(slots) is None) for unit, slots in zip(units, held, strict=True)]
    )
    for unit, slots in zip(units, held, strict=True):
        unit.claim_derating(slots & (unit.is_unlimited | (group.slots.by_day(limited) == 0)[group.slots.day]))
        unit.claim_snow()
        unit.claim_outages(daylight)
    _by_the_grid(group, units, [unit.held(beside=limited) for unit in units])
    unfit = np.array([~unit.account.free & ~unit.account.claimed_by(Loss.CLIPPING, Loss.OUTAGE) for unit in units])
    group = group.without_peers(unfit)
    for row, unit in enumerate(units):
        if not group.holds_totals:
            shade = find_shade(group, row, unit.account.free)
            unit.account.charge(Loss.SHADE, shade.slots, shade.expected)
            unit.account.claim(Loss.SHADE, shade.slots)  # with the edges, whose loss is not known
            unit.claims.faults += shade.faults
    return group, [unit.claims for unit in units]


def _by_the_grid(group: UnitGroup, units: Sequence["_Claimant"], held: Sequence[Mask]) -> Mask:
    """The grid limits a plant, not one inverter: most of the units that ran must be held at once."""
    count = np.sum([slots & ~unit.is_unlimited for unit, slots in zip(units, held, strict=True)], axis=0)
    limited = np.asarray(count > np.maximum(np.isfinite(group.output).sum(axis=0), 1) / 2)
    for row, unit in enumerate(units):
        if unit.sees_light:
            unit.account.charge(Loss.GRID_LIMIT, limited & np.isfinite(group.output[row]), unit.expected.by_sun)
    return limited


class _Claimant:
    def __init__(
        self,
        group: UnitGroup,
        row: int,
        habit: Array,
        work: Sequence[PlannedWork],
        told: tuple[Mask, Mask],
        min_pr: float,
    ) -> None:
        self._group, self._row = group, row
        planned, (limited, self.is_unlimited) = planned_slots(group, row, work), told
        self.sees_light = bool(group.units[row].sensor) and not group.holds_totals
        self.expected = Expectation.of(group, row, habit, planned | limited, min_pr)
        self.account = Account(group, row, self.expected.scale)
        self.claims = Claims(self.expected.reference, self.account)
        for cause, slots in ((Loss.PLANNED_WORK, planned), (Loss.GRID_LIMIT, limited)):
            if slots.any():
                self.account.charge(cause, slots, np.nan_to_num(self.expected.shared))

    def claim_clipping(self) -> None:
        group, row = self._group, self._row
        if self.sees_light:
            clipped, unclipped = clipped_slots(group, row), np.fmax(self.expected.by_sun, group.output[row])
            if clipped.any() and low_ceiling(group, row):
                self._tell(
                    clipped, unclipped, self.account.charge(Loss.UNEXPLAINED, clipped, unclipped), Cause.POWER_LIMIT
                )
            self.account.charge(Loss.CLIPPING, clipped, unclipped)

    def claim_tracker(self, mount: Mount) -> None:
        group, row, account = self._group, self._row, self.account
        if not is_tracking(group, row, mount):
            return
        account.look_for(Loss.TRACKER)
        for evidence in (group.peers[row], group.sun[row]):
            is_known = group.slots.by_day(account.claimed_by(Loss.TRACKER)) > 0
            usable = account.free & ~is_known[group.slots.day]
            expected = at_best_hours(group, row, evidence, usable)
            for spell in stuck_spells(group, row, expected, usable):
                stuck = group.slots.within(spell) & np.isfinite(group.output[row] + expected)
                lost, days = account.charge(Loss.TRACKER, stuck, expected), group.slots.day[spell]
                # One day alone may have been a stow in strong wind.
                if days[0] < days[-1] or days[-1] == group.slots.day[-1]:
                    self._tell(stuck, expected, lost, Cause.TRACKER)

    def held(self, beside: Mask | None = None) -> Mask:
        """The slots in which its power is plainly held down; or, `beside` the grid's limits, may be."""
        if beside is None:
            return held_slots(self._group, self._row, self.expected.by_sun, self.account.free)
        return also_held(self._group, self._row, self.expected.by_sun, self.account.free, beside)

    def cause_of(self, held: Mask) -> Cause | None:
        cause = own_cause(self._group, self._row, self.expected.by_sun, held) if held.any() else None
        # Several units under one lasting ceiling have an export limit.
        return None if cause is Cause.POWER_LIMIT and len(self._group.units) > 1 else cause

    def claim_derating(self, held: Mask) -> None:
        """What is held down, and not by the grid."""
        slots, cause, expected = self._group.slots, self.cause_of(held) or Cause.POWER_LIMIT, self.expected.by_sun
        for spell in clusters(np.flatnonzero(held & self.account.free), slots.start, _SAME_FAULT):
            # On a day of broken cloud, the ceiling shows only in single slots.
            ceiling = np.median(self._group.output[self._row, spell])
            at_ceiling = (np.abs(self._group.output[self._row] / ceiling - 1) < 0.05) & (expected > ceiling)
            among = (held | at_ceiling) & slots.within(slice(spell[0], spell[-1] + 1))
            if (expected - self._group.output[self._row])[among] @ slots.hours[among] >= _WORTH_TELLING:
                self._tell(among, expected, self.account.charge(Loss.UNEXPLAINED, among, expected), cause)

    def claim_snow(self) -> None:
        """Against the unit's good days in the whole log, since snow can lie for longer than the recent ones."""
        group, row = self._group, self._row
        if not group.units[row].sensor or np.isnan(group.air(row)).all():
            return
        expected = group.sun[row] * group.sun_gain(row)
        self.account.look_for(Loss.SNOW)
        for covered in snow_spells(group, row, expected, self.account.free):
            if (lost := self.account.charge(Loss.SNOW, covered, expected)) >= _WORTH_TELLING * group.scale[row]:
                self._tell(covered, expected, lost, Cause.SNOW)

    def claim_outages(self, daylight: Daylight) -> None:
        outages = find_outages(self._group, self._row, daylight, self.expected, self.account.claimed_by(*_EXCUSES))
        self.account.claim(Loss.OUTAGE, outages.slots)
        self.account.add(Loss.OUTAGE, outages.lost)
        self.claims.faults += outages.faults
        self.claims.availability = outages.availability

    def _tell(self, slots: Mask, expected: Array, lost: float, cause: Cause) -> None:
        group = self._group
        facts = [fact("gave_share", ratio=ratio_of_sums(group.given(self._row)[slots], expected[slots])), advice(cause)]
        unit, span = group.units[self._row].unit.id, group.span(*np.flatnonzero(slots)[[0, -1]])
        self.claims.faults.append(
            new_fault(FaultKind.UNDERPERFORMANCE, unit, span, facts, energy_lost=lost, cause=cause)
        )
