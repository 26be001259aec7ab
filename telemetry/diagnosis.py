"""Runs every check over a plant's readings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, tzinfo

import numpy as np

from telemetry.inputs import DAY, Limits, Mask, Readings, Unit
from telemetry.plant.daylight import Daylight
from telemetry.plant.gaps import find_gaps
from telemetry.plant.group import UnitGroup
from telemetry.plant.outages import find_outages
from telemetry.plant.peers import Comparison
from telemetry.plant.pyranometer import without_false_irradiance
from telemetry.plant.reconcile import combine, confirm_with_peers, fold_inputs, merge_shared, note_on_dips
from telemetry.plant.recovery import with_recovery
from telemetry.plant.sensors import clean
from telemetry.plant.shade import find_shade
from telemetry.plant.weak import find_weakness
from telemetry.plant.yields import Yields
from telemetry.residuals import UnitCheck, check_unit, clipping
from telemetry.results import Day, Fault, Month, Note, PeerFit
from telemetry.samples import Samples, prepare

Period = tuple[date, date]  # both days included

_DEFAULT_LIMITS = Limits()
_UNUSED = 0.05  # of the best input's power


@dataclass(frozen=True)
class Diagnosis:
    days: list[Day]
    faults: list[Fault]
    notes: list[str]  # checks that could not run as asked, since silence would pass for health
    months: list[Month] = field(default_factory=list)
    peers: list[PeerFit] = field(default_factory=list)
    checks: dict[str, UnitCheck] = field(default_factory=dict)  # by unit id


@dataclass
class _Collected:
    """What the checks have found so far."""

    days: list[Day] = field(default_factory=list)
    months: list[Month] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    peers: list[PeerFit] = field(default_factory=list)
    checks: dict[str, UnitCheck] = field(default_factory=dict)


def diagnose(
    plant: Mapping[Unit, Readings], timezone: tzinfo, limits: Limits = _DEFAULT_LIMITS, baseline: Period | None = None
) -> Diagnosis:
    """Each unit's figures and faults, in order of time. `baseline` is a period known to be healthy."""
    found = _Collected()
    units = (prepare(unit, readings, timezone) for unit, readings in plant.items() if readings.time.size)
    judged: list[str] = []
    for comparable in _comparable(units, found):
        _judge(comparable, limits, baseline, found)
        judged += (samples.unit.id for samples in comparable)
    for figures in (found.days, found.months):
        figures.sort(key=lambda period: period.date)
    by_id = {unit.id: readings for unit, readings in plant.items()}
    faults = [with_recovery(fault, by_id.get(fault.unit)) for fault in fold_inputs(found.faults, judged)]
    faults.sort(key=lambda fault: (fault.start, fault.unit))
    return Diagnosis(found.days, faults, _worded(found.notes), found.months, found.peers, found.checks)


def _comparable(units: Iterable[Samples], found: _Collected) -> Iterator[list[Samples]]:
    """Inverters go with inverters and inputs with inputs, and logs of days or months only with their like."""
    groups = defaultdict(list)
    for samples in units:
        if np.isnan(samples.power).all():
            _set_aside(samples, "not checked: no power was logged", found)
        elif Yields(samples, np.zeros(samples.time.size, bool)).is_mis_scaled():
            why = "not checked: the PR is implausible; check the nameplate and the units of ac_power and irradiance"
            _set_aside(samples, why, found)
        else:
            groups[samples.is_input, samples.step // DAY].append(samples)
    for alike in groups.values():
        best = max(samples.full_power for samples in alike)
        used = []
        for samples in alike:
            if samples.is_input and samples.full_power < _UNUSED * best:
                _note(
                    samples, "taken as an unused input, or a dead inverter's: never 5 % of the best one's power", found
                )
            else:
                used.append(samples)
        yield used


def _judge(units: Sequence[Samples], limits: Limits, healthy_period: Period | None, found: _Collected) -> None:
    group, faults = _clean_group(units)
    daylight = Daylight(group.slots, group.plant)
    shades = [find_shade(group, row) for row in range(len(units))]
    comparison = Comparison.of(group, np.array([shade.slots for shade in shades]))
    day_ratios = {day: comparison.ratios(slots) for day, slots in group.slots.days.items()}
    month_ratios = {month: comparison.ratios(slots) for month, slots in _months(group.slots.days).items()}
    shared_dips: list[Fault] = []

    for row, (samples, shade) in enumerate(zip(group.units, shades, strict=True)):
        shaded = shade.slots[group.slots.at(samples.time)]
        yields = Yields(samples, shaded)
        if samples.step <= DAY:
            found.days.extend(yields.over(Day, samples.days, {day: r[row] for day, r in day_ratios.items()}))
        found.months.extend(yields.over(Month, _months(samples.days), {day: r[row] for day, r in month_ratios.items()}))
        charted, shared = confirm_with_peers(comparison, row, _chart(samples, shaded, limits, healthy_period, found))
        shared_dips += shared
        faults += yields.low_pr(limits.min_pr, clipping(samples.readings))
        faults += find_outages(group, row, daylight, limits.min_pr)
        faults += find_gaps(group, row, daylight, as_logged=units[row].power)
        faults += shade.faults
        faults += combine(comparison, row, list(find_weakness(comparison, row)), charted)

    fits = comparison.fits()
    found.peers.extend(fits)
    found.faults.extend(merge_shared(faults, len(units)))
    found.notes.extend(comparison.notes(fits))
    if shared_dips:
        found.notes.append(note_on_dips(shared_dips, len(units)))


def _clean_group(units: Sequence[Samples]) -> tuple[UnitGroup, list[Fault]]:
    """Each unit's own sensors first, since the pyranometer is judged by the power that they report."""
    cleaned = [clean(samples) for samples in units]
    group = UnitGroup.of([samples for samples, _ in cleaned])
    checked = [without_false_irradiance(group, row) for row in range(len(units))]
    if any(faults for _, faults in checked):
        group = UnitGroup.of([samples for samples, _ in checked])
    return group, [fault for _, faults in cleaned + checked for fault in faults]


def _chart(
    samples: Samples, shaded: Mask, limits: Limits, healthy_period: Period | None, found: _Collected
) -> list[Fault]:
    if samples.holds_totals or np.isnan(samples.irradiance).all():
        _note(samples, "not checked against the weather: that needs irradiance through the day", found)
        return []
    healthy = None
    if healthy_period:
        healthy = np.zeros_like(shaded)
        for day, rows in samples.days.items():
            healthy[rows] = healthy_period[0] <= day <= healthy_period[1]
    left_out = shaded | samples.idle
    check = check_unit(samples.unit, samples.readings, samples.timezone, limits, healthy=healthy, left_out=left_out)
    found.checks[samples.unit.id] = check
    for note in check.notes:
        _note(samples, note, found)
    return list(check.faults)


def _set_aside(samples: Samples, why: str, found: _Collected) -> None:
    yields = Yields(samples, np.zeros(samples.time.size, bool))
    found.days.extend(yields.over(Day, samples.days, {}))
    found.months.extend(yields.over(Month, _months(samples.days), {}))
    _note(samples, why, found)


def _note(samples: Samples, note: str, found: _Collected) -> None:
    found.notes.append(Note(samples.unit.id, note))


def _worded(notes: Iterable[Note]) -> list[str]:
    """A note that several units have is said once."""
    units_by_text: dict[str, list[str]] = defaultdict(list)
    for unit, text in dict.fromkeys(notes):
        units_by_text[text] += [unit] if unit else []
    return [f"{', '.join(units)}: {text}" if units else text for text, units in units_by_text.items()]


def _months(days: Mapping[date, slice]) -> dict[date, slice]:
    months: dict[date, slice] = {}
    for day, rows in days.items():
        first = day.replace(day=1)
        months[first] = slice(months.get(first, rows).start, rows.stop)
    return months
