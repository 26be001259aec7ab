"""A unit's EWMA charts, and which of their alarms stand against the other evidence."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from telemetry.arrays import ratio_error, ratio_of_sums
from telemetry.english import ENGLISH, fact
from telemetry.inputs import DAY, Array, Limits, Mask, Period
from telemetry.plant.account import Account
from telemetry.plant.causes import advice, likely_cause
from telemetry.plant.group import UnitGroup
from telemetry.plant.peers import Comparison
from telemetry.plant.pyranometer import sensor_moved
from telemetry.residuals import UnitCheck, check_unit
from telemetry.results import Cause, Fault, FaultKind, Loss, Note, Reference, new_fault

_OWN_LOSS = 0.95  # of the peers' output
_MILD, _LASTING_DAYS, _MANY_UNITS = 0.85, 2, 5
_SLIGHT, _WEEKS, _MANY_DAYS = 0.9, 14, 90
_BEYOND_SENSOR = 0.75  # of the output that the sun implies: no working pyranometer reads so high
_MOSTLY_DIRT = 0.6  # of a loss


def chart(
    group: UnitGroup,
    row: int,
    account: Account,
    aged: Array,
    limits: Limits,
    baseline: Period | None,
    notes: list[Note],
) -> UnitCheck | None:
    """`aged` is the share of its power that ageing leaves the unit in each slot."""
    samples, slot = group.units[row], group.slots.at(group.units[row].time)
    if samples.holds_totals or np.isnan(samples.irradiance).all():
        what = "not charted" if samples.sensor else "not checked against the weather"
        notes.append(Note(samples.unit.id, f"{what}: that needs irradiance through the day"))
        return None
    if not samples.sensor or np.isnan(group.scale[row]):
        return None
    healthy = None
    if baseline:
        healthy = np.zeros(slot.size, bool)
        for day, rows in samples.days.items():
            healthy[rows] = baseline[0] <= day <= baseline[1]
    # The charts know a stop and a ceiling by the sample, which is finer than a slot.
    left_out = ~(account.free | account.claimed_by(Loss.CLIPPING, Loss.OUTAGE))[slot] | samples.idle
    readings = replace(samples.readings, irradiance=samples.irradiance * aged[slot])
    check = check_unit(samples.unit, readings, samples.timezone, limits, healthy=healthy, left_out=left_out)
    notes += (Note(samples.unit.id, note) for note in check.notes)
    return check


def confirm(
    comparison: Comparison, row: int, charted: Sequence[Fault], dirt: Array, free: Mask
) -> tuple[list[Fault], list[Fault]]:
    """The charts' faults that stand, with their causes; and the dips that the peers do not bear out.

    `dirt` is the share of the light that dirt lets through in each slot.
    """
    group = comparison.group
    expected = np.where(free, group.sun[row] * group.sun_gain(row), np.nan)
    standing, dips = [], []
    for fault in charted:
        spell = group.slots.between(fault.start, fault.end)
        # Voltage hardly depends on the light, so what it shows needs no confirming.
        if fault.kind not in (FaultKind.UNDERPERFORMANCE, FaultKind.OPEN_STRING):
            standing.append(fault)
            continue
        against_peers = comparison.against_others(row, spell)
        ratio = ratio_of_sums(group.output[row, spell], expected[spell])
        # The chart chose the spell for being low, so the peers must confirm it by a clear margin.
        margin = 2 * ratio_error(group.output[row, spell], group.peers[row, spell])
        is_own = against_peers + margin < _OWN_LOSS
        if not is_own and (
            group.units[row].sensor is not Reference.PLANE_SENSOR or _is_dirt(fault, ratio, dirt, spell)
        ):
            continue
        is_excused = against_peers + margin >= _OWN_LOSS and not ratio < _BEYOND_SENSOR
        if is_excused or _has_passed(group, row, fault, against_peers, ratio):
            dips.append(fault)
        elif np.isnan(against_peers) and (fault.end - fault.start).days and sensor_moved(group, row, spell):
            span, facts = (fault.start, fault.end), [fact("pyranometer_drift")]
            standing.append(new_fault(FaultKind.SENSOR_FAULT, fault.unit, span, facts, cause=Cause.SENSOR))
        elif fault.kind is FaultKind.UNDERPERFORMANCE and (cause := likely_cause(group, row, expected, spell)):
            advised = (*fault.facts, advice(cause))
            standing.append(replace(fault, cause=cause, detail=ENGLISH.say(advised), facts=advised))
        else:
            standing.append(fault)
    named = (FaultKind.OPEN_STRING, FaultKind.SHORTED_MODULES)
    return [replace(f, cause=Cause.ARRAY) if f.kind in named else f for f in standing], dips


def _is_dirt(fault: Fault, ratio: float, dirt: Array, spell: slice) -> bool:
    """`ratio` is against the unit's good days, which have some dirt too."""
    by_dirt = 1 - dirt[spell].mean() / np.quantile(dirt, 0.75)
    return fault.kind is FaultKind.UNDERPERFORMANCE and bool(by_dirt > 0 and by_dirt >= _MOSTLY_DIRT * (1 - ratio))


def _has_passed(group: UnitGroup, row: int, fault: Fault, against_peers: float, against_sun: float) -> bool:
    """Among many units or many days, one is always a little low. Once it is back, a crew would find nothing to mend."""
    days = (fault.end - fault.start).days
    in_a_crowd = len(group.units) >= _MANY_UNITS and against_peers > _MILD and days < _LASTING_DAYS
    in_a_long_log = len(group.slots.days) >= _MANY_DAYS and against_sun > _SLIGHT and days < _WEEKS
    is_back = group.units[row].time[-1] - fault.end.timestamp() > DAY
    return bool(fault.kind is FaultKind.UNDERPERFORMANCE and is_back and (in_a_crowd or in_a_long_log))


def note_on_dips(dips: Sequence[Fault], units: int) -> Note:
    """A note on the dips that did not stand, so that none passes in silence."""
    dipped = list(dict.fromkeys(dip.unit for dip in dips))
    first, last = min(dip.start for dip in dips), max(dip.end for dip in dips)
    text = (
        f"{'all units' if len(dipped) == units else ', '.join(dipped)} dipped against the pyranometer between "
        f"{first:%Y-%m-%d} and {last:%Y-%m-%d}, but the peers came close or it soon passed, so it is no finding"
    )
    return Note("", text)
