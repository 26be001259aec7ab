"""All that is found about one group of comparable units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from telemetry.ageing import Ageing
from telemetry.inputs import DAY, Array, Limits, Period, SiteContext
from telemetry.plant.best_units import BestUnits
from telemetry.plant.charted import confirm, note_on_dips
from telemetry.plant.claims import Claims, claim_losses
from telemetry.plant.daylight import Daylight
from telemetry.plant.gaps import find_gaps
from telemetry.plant.group import UnitGroup
from telemetry.plant.lasting import Shortfall, behind_peers, under_own_level, under_own_past
from telemetry.plant.lighting import light_units
from telemetry.plant.low_pr import low_pr
from telemetry.plant.peers import Comparison
from telemetry.plant.pyranometer import without_false_irradiance
from telemetry.plant.reconcile import combine, merge_shared
from telemetry.plant.seasons import Past
from telemetry.plant.sensors import clean
from telemetry.plant.slow_losses import ageing_of, daily_index, dirt_of
from telemetry.plant.yields import Yields
from telemetry.residuals import UnitCheck, check_unit
from telemetry.results import Cause, Day, Fault, FaultKind, Loss, Month, Note, PeerFit, Reference, Summary
from telemetry.samples import Samples

_NAMED = {FaultKind.OPEN_STRING: Loss.STRINGS, FaultKind.SHORTED_MODULES: Loss.STRINGS, FaultKind.SHADING: Loss.SHADE}


@dataclass
class Verdicts:
    """What the checks have found so far."""

    days: list[Day] = field(default_factory=list)
    months: list[Month] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    peers: list[PeerFit] = field(default_factory=list)
    checks: dict[str, UnitCheck] = field(default_factory=dict)
    summaries: list[Summary] = field(default_factory=list)


class Judge:
    def __init__(self, units: Sequence[Samples], limits: Limits, baseline: Period | None, context: SiteContext) -> None:
        self._logged, self._limits, self._baseline, self._site = units, limits, baseline, context.site
        # Each unit's own sensors go first, since the pyranometer is judged by the power that they report.
        cleaned = [clean(samples) for samples in units]
        self._lighting = light_units(UnitGroup.of([samples for samples, _ in cleaned]), context)
        checked = [without_false_irradiance(self._lighting.group, row) for row in range(len(units))]
        self._group = group = self._lighting.group.with_weather_of([samples for samples, _ in checked])
        self._faults = [fault for _, faults in cleaned + checked for fault in faults]
        self._daylight, self._comparison = Daylight(group.slots, group.plant), Comparison.of(group)
        mounts = [self._lighting.mounts.get(row, samples.unit.mount) for row, samples in enumerate(units)]
        self._claims = claim_losses(group, self._daylight, mounts, context.planned_work, limits.min_pr)
        self._best = BestUnits.of(self._comparison, np.array([each.account.free for each in self._claims]))
        self._dips: list[Fault] = []

    def add_to(self, found: Verdicts) -> None:
        group = self._group
        found.notes += self._lighting.notes
        self._add_yields(found)
        indices = [daily_index(group, row, each.account) for row, each in enumerate(self._claims)]
        ageings = [ageing_of(index) for index in indices]
        is_transposed = any(samples.sensor not in (None, Reference.PLANE_SENSOR) for samples in group.units)
        dirt = dirt_of(group, [index / left for index, (_, left) in zip(indices, ageings, strict=True)], is_transposed)
        for row, (ageing, left) in enumerate(ageings):
            self._judge_unit(row, ageing, left[group.slots.day_numbers][group.slots.day], dirt, found)
        fits = self._comparison.fits()
        found.peers += fits
        found.faults += merge_shared(self._faults, len(group.units))
        found.notes += self._comparison.notes(fits)
        found.notes += [note_on_dips(self._dips, len(group.units))] if self._dips else []

    def _add_yields(self, found: Verdicts) -> None:
        group = self._group
        shaded = np.array([each.account.claimed_by(Loss.SHADE) for each in self._claims])
        day_ratios, month_ratios = (
            {day: self._comparison.ratios(slots, shaded) for day, slots in periods.items()}
            for periods in (group.slots.days, months_of(group.slots.days))
        )
        for row, samples in enumerate(group.units):
            slot = group.slots.at(samples.time)
            yields = Yields(samples, shaded[row, slot])
            if samples.step <= DAY:
                found.days += yields.over(Day, samples.days, {day: r[row] for day, r in day_ratios.items()})
            found.months += yields.over(
                Month, months_of(samples.days), {day: r[row] for day, r in month_ratios.items()}
            )

    def _judge_unit(self, row: int, ageing: Ageing | None, aged: Array, dirt: Array | None, found: Verdicts) -> None:
        group, claims = self._group, self._claims[row]
        samples, account, free = group.units[row], claims.account, claims.account.free
        self._faults += [*claims.faults, *find_gaps(group, row, self._daylight, as_logged=self._logged[row].power)]
        shortfalls = list(behind_peers(self._comparison, self._best, row, free))
        if samples.sensor:
            shared = under_own_level(group, row, free)
        else:
            past = Past(group, row, free, self._site)
            shared, (ageing, left) = under_own_past(group, row, past, free), ageing_of(group.slots.every_day(past.best))
            aged, dirt = left[group.slots.day_numbers][group.slots.day], None
        shortfalls += [each for each in shared if not any(_overlap(each, own) for own in shortfalls)]
        charted, dips = confirm(
            self._comparison, row, self._chart(row, aged, found), np.ones(aged.size) if dirt is None else dirt, free
        )
        self._dips += dips
        self._faults += combine(self._comparison, row, [_charged(claims, group, each) for each in shortfalls], charted)
        self._charge_rest(row, charted, aged if ageing else None, dirt)
        in_trip = np.zeros(aged.size, bool)
        for trip in (fault for fault in claims.faults if fault.cause is Cause.GRID):
            in_trip[group.slots.between(trip.start, trip.end)] = True  # it is one finding for all units
        self._faults += low_pr(group, row, account, in_trip, self._limits.min_pr)
        rate, interval = (ageing.rate, ageing.interval) if ageing else (None, None)
        losses, mount = account.totals(), self._lighting.mounts.get(row)
        reference, available = claims.expected.reference, claims.availability
        found.summaries.append(
            Summary(samples.unit.id, reference, available, rate, interval, losses, mount, account.by_day())
        )

    def _chart(self, row: int, aged: Array, found: Verdicts) -> list[Fault]:
        samples, slot = self._group.units[row], self._group.slots.at(self._group.units[row].time)
        if samples.holds_totals or not samples.sensor or np.isnan(samples.irradiance).all():
            if np.isnan(samples.irradiance).all() or samples.holds_totals:
                text = "not checked against the weather: that needs irradiance through the day"
                found.notes.append(Note(samples.unit.id, text))
            return []
        healthy = None
        if self._baseline:
            healthy = np.zeros(slot.size, bool)
            for day, rows in samples.days.items():
                healthy[rows] = self._baseline[0] <= day <= self._baseline[1]
        account = self._claims[row].account
        left_out = ~(account.free | account.claimed_by(Loss.CLIPPING, Loss.OUTAGE))[slot] | samples.idle
        # Older modules make less of the same light.
        readings = (
            samples.readings
            if aged.min() == 1
            else replace(samples.readings, irradiance=samples.irradiance * aged[slot])
        )
        check = check_unit(samples.unit, readings, samples.timezone, self._limits, healthy=healthy, left_out=left_out)
        found.checks[samples.unit.id] = check
        found.notes += (Note(samples.unit.id, note) for note in check.notes)
        return list(check.faults)

    def _charge_rest(self, row: int, charted: Sequence[Fault], aged: Array | None, dirt: Array | None) -> None:
        """What only the charts saw, and then the slow losses, as shares of what the unit gave."""
        group, account = self._group, self._claims[row].account
        energy = np.nan_to_num(group.power[row] * group.slots.hours)
        account.add(Loss.UNEXPLAINED, 0 * energy)
        for fault in (each for each in charted if each.energy_lost):
            cause, spell = (
                _NAMED.get(fault.kind, Loss.UNEXPLAINED),
                group.slots.within(group.slots.between(fault.start, fault.end)),
            )
            light = np.nan_to_num(group.sun[row]) * spell
            if light.any():
                account.add(cause, (fault.energy_lost or 0) * light / light.sum() * account.claim(cause, spell))
        for cause, left in ((Loss.DIRT, dirt), (Loss.AGEING, aged)):
            if left is not None:
                account.add(cause, energy * (1 / left - 1))
                energy = energy / left


def _charged(claims: Claims, group: UnitGroup, found: Shortfall) -> Fault:
    cause = Loss.SHADE if found.fault.cause is Cause.SHADE else _NAMED.get(found.fault.kind, Loss.UNEXPLAINED)
    return replace(
        found.fault, energy_lost=claims.account.charge(cause, group.slots.within(found.spell), found.expected)
    )


def _overlap(one: Shortfall, other: Shortfall) -> bool:
    """Whether most of the one lies within the other."""
    shared = min(one.spell.stop, other.spell.stop) - max(one.spell.start, other.spell.start)
    return bool(shared > (one.spell.stop - one.spell.start) / 2)


def months_of(days: Mapping[date, slice]) -> dict[date, slice]:
    months: dict[date, slice] = {}
    for day, rows in days.items():
        first = day.replace(day=1)
        months[first] = slice(months.get(first, rows).start, rows.stop)
    return months
