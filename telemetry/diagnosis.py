"""Runs every check over a plant's readings."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import tzinfo

import numpy as np

from telemetry.inputs import DAY, Limits, Period, Readings, Site, SiteContext, Unit
from telemetry.plant.group import UnitGroup
from telemetry.plant.lighting import light_units
from telemetry.plant.plausibility import doubt_about_hours
from telemetry.plant.reconcile import fold_inputs, merge_events
from telemetry.plant.recovery import with_recovery
from telemetry.plant.sensors import without_battery
from telemetry.plant.verdicts import Judge, Verdicts
from telemetry.plant.yields import Yields, months_of
from telemetry.residuals import UnitCheck
from telemetry.results import Day, Fault, Loss, Month, Note, PeerFit, Summary
from telemetry.samples import Samples, prepare

_DEFAULT_LIMITS, _NOTHING_KNOWN = Limits(), SiteContext()
_UNUSED = 0.05  # of the best input's power


@dataclass(frozen=True)
class Diagnosis:
    """All that the checks found in a plant's readings: its faults, and each unit's days, months and losses."""

    days: list[Day]
    faults: list[Fault]
    notes: list[str]  # checks that could not run as asked, since silence would pass for health
    months: list[Month] = field(default_factory=list)
    peers: list[PeerFit] = field(default_factory=list)
    checks: dict[str, UnitCheck] = field(default_factory=dict)  # by unit id
    summaries: list[Summary] = field(default_factory=list)


def diagnose(
    plant: Mapping[Unit, Readings],
    timezone: tzinfo,
    limits: Limits = _DEFAULT_LIMITS,
    baseline: Period | None = None,
    context: SiteContext = _NOTHING_KNOWN,
) -> Diagnosis:
    """Each unit's figures and faults, in order of time. `baseline` is a period known to be healthy."""
    found = Verdicts()
    units = (prepare(unit, readings, timezone) for unit, readings in plant.items() if readings.time.size)
    groups: list[list[str]] = []
    for comparable in _comparable(units, found, context.site):
        Judge(comparable, limits, baseline, context).add_to(found)
        groups.append([samples.unit.id for samples in comparable])
    for figures in (found.days, found.months):
        figures.sort(key=lambda period: period.date)
    by_id, judged = {unit.id: readings for unit, readings in plant.items()}, [id for ids in groups for id in ids]
    faults = [with_recovery(fault, by_id.get(fault.unit)) for fault in fold_inputs(found.faults, judged)]
    for ids in groups:
        faults = merge_events(faults, set(ids))
    faults.sort(key=lambda fault: (fault.start, fault.unit))
    notes = _worded([*found.notes, *_note_on_limits(found.summaries)])
    return Diagnosis(found.days, faults, notes, found.months, found.peers, found.checks, found.summaries)


def in_module_plane(
    plant: Mapping[Unit, Readings], timezone: tzinfo, context: SiteContext
) -> tuple[dict[Unit, Readings], list[str]]:
    """The readings with each unit's `irradiance` in its own plane, and notes. It is None where that cannot be told.

    `horizontal_irradiance` stays beside an irradiance that was worked out from it.
    """
    lit, notes, by_id = dict(plant), list[Note](), {unit.id: unit for unit in plant}
    units = (prepare(unit, readings, timezone) for unit, readings in plant.items() if readings.time.size)
    for comparable in _comparable(units, Verdicts()):
        lighting = light_units(UnitGroup.of(comparable), context)
        notes += lighting.notes
        for row, samples in enumerate(lighting.group.units):
            level = comparable[row].irradiance if row in lighting.mounts else None
            if samples.sensor is not comparable[row].sensor or row in lighting.mounts:
                irradiance = samples.irradiance if samples.sensor else None
                unit = by_id[samples.unit.id]
                lit[unit] = replace(plant[unit], irradiance=irradiance, horizontal_irradiance=level)
    return lit, _worded(notes)


def _comparable(units: Iterable[Samples], found: Verdicts, site: Site | None = None) -> Iterator[list[Samples]]:
    """Inverters go with inverters and inputs with inputs, and logs of days or months only with their like."""
    groups = defaultdict(list)
    for logged in units:
        samples = without_battery(logged) or logged
        if samples is not logged:
            found.notes.append(Note(samples.unit.id, "gives AC power in the dark, as from a battery, so DC is judged"))
        if doubt := doubt_about_hours(samples, site):
            found.notes.append(Note(samples.unit.id, doubt))
        yields = Yields(samples, np.zeros(samples.time.size, bool))
        if np.isnan(samples.power).all():
            found.days += yields.over(Day, samples.days, {})
            found.months += yields.over(Month, months_of(samples.days), {})
            found.notes.append(Note(samples.unit.id, "not checked: no power was logged"))
        elif yields.is_mis_scaled():
            why = "no PR, since it is implausible: check the nameplate and the units of ac_power and irradiance"
            found.notes.append(Note(samples.unit.id, why))
            groups[samples.is_input, samples.step // DAY].append(
                replace(samples, unit=replace(samples.unit, peak_power=None))
            )
        else:
            groups[samples.is_input, samples.step // DAY].append(samples)
    for alike in groups.values():
        best = max(samples.full_power for samples in alike)
        unused = [each.unit.id for each in alike if _may_be_spare(each) and each.full_power < _UNUSED * best]
        why = "taken as an unused input, or a dead inverter's: never 5 % of the best one's power"
        found.notes += (Note(id, why) for id in unused)
        yield [samples for samples in alike if samples.unit.id not in unused]


def _may_be_spare(samples: Samples) -> bool:
    """An input that has only its number. One that somebody has named, or given a size, has modules on it."""
    unit = samples.unit
    return samples.is_input and not unit.peak_power and bool(re.fullmatch(r"(.*/)?(dc)?[\d.]+", unit.id))


def _note_on_limits(summaries: Iterable[Summary]) -> Iterator[Note]:
    """The grid's limit is no finding, so it must not pass in silence."""
    days = sorted({day for each in summaries for day, losses in each.daily_losses.items() if Loss.GRID_LIMIT in losses})
    if days:
        when = f"on {days[0]}" if len(days) == 1 else f"on {len(days)} days from {days[0]} to {days[-1]}"
        yield Note("", f"power was held down {when}. That is taken as the grid's limit, and is no finding")


def _worded(notes: Iterable[Note]) -> list[str]:
    """A note that several units have is said once."""
    units_by_text: dict[str, list[str]] = defaultdict(list)
    for unit, text in dict.fromkeys(notes):
        units_by_text[text] += [unit] if unit else []
    return [f"{', '.join(units)}: {text}" if units else text for text, units in units_by_text.items()]
