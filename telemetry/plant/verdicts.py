"""All that is found about one group of comparable units: the checks, in their order."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from telemetry.inputs import DAY, Array, Limits, Period, SiteContext
from telemetry.plant.best_units import BestUnits
from telemetry.plant.charted import chart, confirm, note_on_dips
from telemetry.plant.claims import claim_losses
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
from telemetry.plant.slow_losses import SlowLosses, daily_index, slow_losses
from telemetry.plant.yields import Yields, months_of
from telemetry.residuals import UnitCheck
from telemetry.results import Cause, Day, Fault, FaultKind, Loss, Month, Note, PeerFit, Summary
from telemetry.samples import Samples

_SAY_IT_ALL = (Cause.GRID, Cause.POWER_LIMIT, Cause.OVERHEATING)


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
        lighting = light_units(UnitGroup.of([samples for samples, _ in cleaned]), context)
        checked = [without_false_irradiance(lighting.group, row) for row in range(len(units))]
        group = lighting.group.with_weather_of([samples for samples, _ in checked])
        self._mounts, self._notes = lighting.mounts, lighting.notes
        self._faults = [fault for _, faults in cleaned + checked for fault in faults]
        self._daylight = Daylight(group.slots, group.plant)
        mounts = [self._mounts.get(row, samples.unit.mount) for row, samples in enumerate(units)]
        self._group, self._claims = claim_losses(group, self._daylight, mounts, context.planned_work, limits.min_pr)
        self._comparison = Comparison.of(self._group)
        self._dips: list[Fault] = []

    def add_to(self, found: Verdicts) -> None:
        group, count = self._group, len(self._group.units)
        found.notes += self._notes
        self._add_yields(found)
        best = BestUnits.of(self._comparison, np.array([each.account.free for each in self._claims]))
        shortfalls, indices = zip(*(self._lasting(row, best) for row in range(count)), strict=True)
        for row, slow in enumerate(slow_losses(group, indices, [[each.spell for each in s] for s in shortfalls])):
            self._judge_unit(row, shortfalls[row], slow, found)
        fits = self._comparison.fits()
        found.peers += fits
        found.faults += merge_shared(self._faults, count)
        found.notes += self._comparison.notes(fits)
        found.notes += [note_on_dips(self._dips, count)] if self._dips else []

    def _add_yields(self, found: Verdicts) -> None:
        group = self._group
        shaded = np.array([each.account.claimed_by(Loss.SHADE) for each in self._claims])
        by_day, by_month = (
            {day: self._comparison.ratios(slots, shaded) for day, slots in periods.items()}
            for periods in (group.slots.days, months_of(group.slots.days))
        )
        for row, samples in enumerate(group.units):
            yields = Yields(samples, shaded[row, group.slots.at(samples.time)])
            if samples.step <= DAY:
                found.days += yields.over(Day, samples.days, {day: ratios[row] for day, ratios in by_day.items()})
            found.months += yields.over(Month, months_of(samples.days), {day: r[row] for day, r in by_month.items()})

    def _lasting(self, row: int, best: BestUnits) -> tuple[list[Shortfall], Array]:
        """A unit's lasting losses, and its daily index. The peers go first; the rest shows what they share."""
        group, account = self._group, self._claims[row].account
        own = list(behind_peers(self._comparison, best, row, account.free))
        if group.units[row].sensor:
            shared, index = under_own_level(group, row, account.free), daily_index(group, row, account)
        else:
            past = Past(group, row, account.free, self._site)
            shared, index = under_own_past(group, row, past, account.free), group.slots.every_day(past.best)
        return [*own, *(each for each in shared if not any(map(each.lies_within, own)))], index

    def _judge_unit(self, row: int, shortfalls: Sequence[Shortfall], slow: SlowLosses, found: Verdicts) -> None:
        group, claims = self._group, self._claims[row]
        unit, account = group.units[row].unit.id, claims.account
        check = chart(group, row, account, slow.after_ageing, self._limits, self._baseline, found.notes)
        found.checks |= {unit: check} if check else {}
        charted, dips = confirm(self._comparison, row, check.faults if check else [], slow.after_dirt, account.free)
        self._dips += dips
        account.look_for(Loss.UNEXPLAINED)
        lasting = [
            replace(s.fault, energy_lost=account.charge(_loss(s.fault), group.slots.within(s.spell), s.expected))
            for s in shortfalls
        ]
        for fault in charted:
            account.spread(_loss(fault), fault, group.sun[row])
        slow.charge(account, np.nan_to_num(group.power[row] * group.slots.hours))
        self._faults += [
            *claims.faults,
            *find_gaps(group, row, self._daylight, as_logged=self._logged[row].power),
            *combine(self._comparison, row, lasting, charted),
            *low_pr(group, row, account, [f for f in claims.faults if f.cause in _SAY_IT_ALL], self._limits.min_pr),
        ]
        rate, interval = (slow.ageing.rate, slow.ageing.interval) if slow.ageing else (None, None)
        figures = claims.availability, rate, interval, account.totals()
        found.summaries.append(Summary(unit, claims.reference, *figures, self._mounts.get(row), account.by_day()))


def _loss(fault: Fault) -> Loss:
    if fault.kind is FaultKind.SHADING or fault.cause is Cause.SHADE:
        return Loss.SHADE
    return Loss.UNEXPLAINED if fault.kind is FaultKind.UNDERPERFORMANCE else Loss.STRINGS
