"""A unit that gives nothing while something shows that it should."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from telemetry.arrays import Indices, clusters, first_known, or_none, quantile, total
from telemetry.english import fact
from telemetry.facts import Fact
from telemetry.inputs import Array, Mask
from telemetry.physics import DAYLIGHT
from telemetry.plant.daylight import Daylight
from telemetry.plant.expectation import Expectation
from telemetry.plant.group import UnitGroup
from telemetry.results import Cause, Fault, FaultKind, new_fault

_GOOD_SUN = 200.0  # W/m², far above what any inverter needs to start
_NO_READING = 1.0  # W/m²
_RESTART = 1.0  # hours
_GOOD_DAY = 60.0  # W/m², as the mean of a day and its night
_PEERS_WORKING = 0.15  # of their full output
_PEERS_AWAKE = 0.02
_MIN_HOURS = 0.25  # a restart after a grid event takes a few minutes
_FALSE_START = 0.6  # hours of running between two stops that are one fault
_MIN_RECURRENCES = 5
_HARDLY_AWAKE = 0.08  # of full output
_USUALLY_WORKING = 0.3  # of full output
_MIN_HOURS_BY_HABIT = 3.0  # a storm can stop a plant for less


@dataclass(frozen=True)
class Outages:
    faults: list[Fault]
    lost: Array  # Wh in each slot
    slots: Mask
    availability: float | None


def find_outages(group: UnitGroup, row: int, daylight: Daylight, expected: Expectation, excused: Mask) -> Outages:
    """A fault for each stop. Only power ends one: nights, gaps and `excused` slots do not."""
    samples, slots = group.units[row], group.slots
    slot = slots.at(samples.time)
    never_ran = np.isnan(group.scale[row]) and np.isfinite(group.plant).any()
    counts = np.isfinite(samples.power) & ~(excused[slot] & samples.idle)
    idle = counts & (never_ran or samples.idle)
    # A unit or a sensor that faces another way may be in the sun while this one is in the shade.
    peers, usual = (
        first_known(group.peers[row], group.others[row] / (1 + bool(np.ptp(group.family))))[slot],
        daylight.usual_output(samples.time),
    )
    # A sensor that is in doubt still tells day from night, unless it shines when the plant never runs.
    light = np.where(np.isnan(samples.irradiance) & (usual == 0), np.nan, np.fmin(samples.sunshine, samples.irradiance))
    sunny = light >= (_GOOD_DAY if group.holds_totals else _GOOD_SUN * (1 if samples.sensor else 2))
    witnessed = sunny | (peers >= _PEERS_WORKING)
    # A weather station may lose its power with the plant, and no daylight is as dark as it then reads.
    by_habit = ~(light >= _NO_READING) & np.isnan(peers) & (usual >= _USUALLY_WORKING)

    # Dim light is no proof of a stop, but part of one.
    is_day = witnessed | by_habit | (peers >= _PEERS_AWAKE) | (light >= DAYLIGHT)
    stopped = np.flatnonzero(idle & is_day)
    hours_run = np.cumsum(samples.hours * (counts & ~idle))
    stops = [
        run
        for run in clusters(stopped, hours_run, _FALSE_START)
        if round(float(samples.hours[run] @ witnessed[run]), 3) >= _MIN_HOURS
        or samples.hours[run] @ by_habit[run] >= _MIN_HOURS_BY_HABIT
    ]
    output = np.where(light >= _NO_READING, expected.alone[slot], np.fmax(expected.alone, expected.by_habit)[slot])
    lost = np.where(np.isnan(peers), output, expected.alone[slot]) * expected.scale * samples.hours

    def outage(run: Indices, cause: Cause | None, evidence: list[Fact]) -> Fault:
        hours = samples.hours[run].sum()
        if group.holds_totals:
            duration = fact("no_power_days", days=hours / 24)
        else:
            duration = fact("no_power_hours", hours=round(hours, 2 if hours < 10 else 0))
        span, facts = samples.span(run[0], run[-1]), [duration, *evidence]
        return new_fault(FaultKind.OUTAGE, samples.unit.id, span, facts, energy_lost=total(lost[run]), cause=cause)

    stops, recurring = _split_recurring(group, row, stops)
    # With no other unit to bear it out, a single brief reading of nothing may be the logger's, or a restart.
    told = [run for run in stops if run.size > 1 or len(group.units) > 1 or samples.hours[run[0]] >= _RESTART]
    faults = [
        outage(run, *_explain(group, row, run, peers[run] >= _PEERS_AWAKE, light[run], sunny[run])) for run in told
    ]
    # One peer that works earlier or later than the rest proves only that its own clock or aspect differs.
    most_work = np.isfinite(group.output[:, slot[recurring]]).sum(axis=0) >= max(2, len(group.units) / 2)
    if recurring.size and np.mean((sunny[recurring] & bool(samples.sensor)) | most_work) > 0.25:
        faults.append(outage(recurring, None, [fact("same_times_each_day")]))
        stops = [*stops, recurring]
    down = np.concatenate([np.zeros(0, np.intp), *stops])
    lost_by_slot = np.bincount(slot[down], np.nan_to_num(lost[down]), slots.start.size).astype(float)
    up = float(samples.hours @ (counts & ~idle & is_day))
    availability = or_none(up / (up + samples.hours[down].sum() or np.nan))
    return Outages(faults, lost_by_slot, np.isin(np.arange(slots.start.size), slot[down]), availability)


def _split_recurring(group: UnitGroup, row: int, stops: list[Indices]) -> tuple[list[Indices], Indices]:
    """The stops that stand alone, and the samples of those that are the unit's daily habit."""
    none = np.zeros(0, np.intp)
    if len(stops) < _MIN_RECURRENCES:
        return stops, none
    usual = Daylight(group.slots, group.output[row]).usual_output(group.units[row].time)
    is_habit = [np.mean(usual[run] < _HARDLY_AWAKE) > 0.8 for run in stops]
    recurring = list(compress(stops, is_habit))
    if len(recurring) < _MIN_RECURRENCES:
        return stops, none
    return [run for run, habit in zip(stops, is_habit, strict=True) if not habit], np.concatenate(recurring)


def _explain(
    group: UnitGroup, row: int, run: Indices, peers_ran: Mask, light: Array, sunny: Mask
) -> tuple[Cause | None, list[Fact]]:
    samples = group.units[row]
    # After a trip of the whole plant, some units take longer to start than others.
    is_slow_start = not peers_ran[0] and samples.hours[run] @ peers_ran <= _RESTART
    if peers_ran.mean() >= 0.5 and not is_slow_start:
        return Cause.ARRAY if samples.is_input else Cause.INVERTER, [fact("while_others_produced")]
    when = fact("in_sun", irradiance=quantile(light, 0.5)) if sunny.any() else fact("at_usual_hours")
    if np.isfinite(group.power[:, group.slots.at(samples.time[run])]).any(axis=1).sum() > 1:
        return Cause.GRID, [when, fact("whole_plant_down")]
    return (Cause.INVERTER, [when]) if sunny.any() else (None, [when, fact("may_be_snow")])
