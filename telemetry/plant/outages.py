"""A unit that gives nothing while something shows that it should."""

from collections.abc import Iterator

import numpy as np

from telemetry.arrays import Indices, clusters, quantile, total
from telemetry.english import fact
from telemetry.facts import Fact
from telemetry.inputs import Array, Mask
from telemetry.physics import DAYLIGHT
from telemetry.plant.daylight import Daylight
from telemetry.plant.group import UnitGroup
from telemetry.results import Cause, Fault, FaultKind, new_fault

_GOOD_SUN = 200.0  # W/m², far above what any inverter needs to start
_GOOD_DAY = 60.0  # W/m², as the mean of a day and its night
_PEERS_WORKING = 0.15  # of their full output
_PEERS_AWAKE = 0.02
_MIN_HOURS = 0.25  # a restart after a grid event takes a few minutes
_FALSE_START = 0.6  # hours of running between two stops that are one fault
_MIN_RECURRENCES = 5
_USUALLY_WORKING = 0.3  # of full output
_MIN_HOURS_BY_HABIT = 3.0  # a storm can stop a plant for less


def find_outages(group: UnitGroup, row: int, daylight: Daylight, min_pr: float) -> Iterator[Fault]:
    """A fault for each stop. Only power ends one: nights and gaps do not."""
    samples = group.units[row]
    slot = group.slots.at(samples.time)
    never_ran = np.isnan(group.scale[row]) and np.isfinite(group.plant).any()
    idle = np.isfinite(samples.power) if never_ran else samples.idle
    peers, usual = group.peers[row, slot], daylight.usual_output(samples.time)
    sunny = samples.irradiance >= (_GOOD_DAY if group.holds_totals else _GOOD_SUN)
    witnessed = sunny | (peers >= _PEERS_WORKING)
    by_habit = np.isnan(samples.irradiance) & np.isnan(peers) & (usual >= _USUALLY_WORKING)

    # Dim light is no proof of a stop, but part of one.
    stopped = np.flatnonzero(idle & (witnessed | by_habit | (peers >= _PEERS_AWAKE) | (samples.irradiance >= DAYLIGHT)))
    hours_run = np.cumsum(samples.hours * (np.isfinite(samples.power) & ~idle))
    stops = [
        run
        for run in clusters(stopped, hours_run, _FALSE_START)
        if round(samples.hours[run] @ witnessed[run], 3) >= _MIN_HOURS
        or samples.hours[run] @ by_habit[run] >= _MIN_HOURS_BY_HABIT
    ]
    if not stops:
        return
    lost = _expected_power(group, row, daylight, min_pr)[slot] * samples.hours

    def outage(run: Indices, cause: Cause | None, evidence: list[Fact]) -> Fault:
        hours = samples.hours[run].sum()
        if group.holds_totals:
            duration = fact("no_power_days", days=hours / 24)
        else:
            duration = fact("no_power_hours", hours=round(hours, 2 if hours < 10 else 0))
        span, facts = samples.span(run[0], run[-1]), [duration, *evidence]
        return new_fault(FaultKind.OUTAGE, samples.unit.id, span, facts, energy_lost=total(lost[run]), cause=cause)

    single, recurring = _split_recurring(group, row, stops)
    for run in single:
        yield outage(run, *_explain(group, row, slot[run], peers[run] >= _PEERS_AWAKE, sunny[run]))
    # One peer that works earlier or later than the rest proves only that its own clock or aspect differs.
    most_work = np.isfinite(group.output[:, slot[recurring]]).sum(axis=0) >= max(2, len(group.units) / 2)
    if recurring.size and np.mean(sunny[recurring] | most_work) > 0.25:
        yield outage(recurring, None, [fact("same_times_each_day")])


def _split_recurring(group: UnitGroup, row: int, stops: list[Indices]) -> tuple[list[Indices], Indices]:
    """The stops that stand alone, and the samples of those that are the unit's daily habit."""
    none = np.zeros(0, np.intp)
    if len(stops) < _MIN_RECURRENCES:
        return stops, none
    usual = Daylight(group.slots, group.output[row]).usual_output(group.units[row].time)
    recurring = [run for run in stops if np.mean(usual[run] == 0) > 0.8]
    if len(recurring) < _MIN_RECURRENCES:
        return stops, none
    return [run for run in stops if np.mean(usual[run] == 0) <= 0.8], np.concatenate(recurring)


def _explain(
    group: UnitGroup, row: int, slots: Indices, peers_ran: Mask, sunny: Mask
) -> tuple[Cause | None, list[Fact]]:
    if peers_ran.mean() >= 0.5:
        return Cause.ARRAY if group.units[row].is_input else Cause.INVERTER, [fact("while_others_produced")]
    sun = fact("in_sun", irradiance=quantile(group.irradiance[row, slots], 0.5))
    when = sun if sunny.any() else fact("at_usual_hours")
    if np.isfinite(group.power[:, slots]).any(axis=1).sum() > 1:
        return Cause.GRID, [when, fact("whole_plant_down")]
    return (Cause.INVERTER, [when]) if sunny.any() else (None, [when, fact("may_be_snow")])


def _expected_power(group: UnitGroup, row: int, daylight: Daylight, min_pr: float) -> Array:
    """W in each slot, from the best witness: the peers, the sun, or the days nearby."""
    output = group.peers[row]
    for fallback in (group.sun[row] * group.sun_gain(row), daylight.usual_output(group.slots.start)):
        output = np.where(np.isnan(output), fallback, output)
    if np.isfinite(group.scale[row]):
        return np.asarray(output * group.scale[row])
    peak_powers = np.array([samples.unit.peak_power or np.nan for samples in group.units])
    per_watt = output * quantile(group.scale / peak_powers, 0.5)
    return np.asarray(peak_powers[row] * np.where(np.isnan(per_watt), min_pr * group.sun[row], per_watt))
