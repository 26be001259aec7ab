"""Daylight with no readings. Mostly it tells only of the logger."""

from collections.abc import Iterator

import numpy as np

from telemetry.arrays import clusters
from telemetry.english import fact
from telemetry.inputs import HOUR, Array
from telemetry.physics import STC_IRRADIANCE
from telemetry.plant.daylight import Daylight
from telemetry.plant.group import LIT, UnitGroup
from telemetry.results import Cause, Fault, FaultKind, new_fault

_MIN_HOURS = 0.5
_SHORTEST_NIGHT = 6 * HOUR
_SILENT_HOURS = 8.0  # of daylight
_PROBE = 300  # s
_MAX_PROBES = 10_000


def find_gaps(group: UnitGroup, row: int, daylight: Daylight, as_logged: Array) -> Iterator[Fault]:
    """`as_logged` is the power before cleaning, since a stuck meter is already a fault of its own."""
    samples = group.units[row]
    known = np.flatnonzero(np.isfinite(as_logged))
    starts = samples.time[known] + samples.hours[known] * HOUR
    ends = np.append(samples.time[known[1:]], group.slots.start[-1])
    producing = as_logged[known] > LIT * samples.full_power
    missed = np.zeros(known.size)  # hours of daylight after each sample
    for gap in np.flatnonzero(ends - starts >= max(_MIN_HOURS * HOUR, samples.step / 2)):
        seconds = ends[gap] - starts[gap]
        plainly_day = seconds < _SHORTEST_NIGHT and producing[gap : gap + 2].all()
        whole = group.holds_totals or plainly_day
        missed[gap] = seconds / HOUR if whole else _daylight_hours(group, row, daylight, starts[gap], ends[gap])

    # Only daylight that was logged ends a fault, and a few rows at night do not.
    gaps = np.flatnonzero(missed >= _MIN_HOURS)
    plainly_lit = group.plant[group.slots.at(samples.time[known])] >= 2 * LIT
    daylight_seen = np.cumsum(plainly_lit | (daylight.usual_output(samples.time[known]) >= LIT), dtype=np.intp)
    for run in clusters(gaps, daylight_seen, 0):
        hours = missed[run].sum()
        missing = fact("gap_days", days=hours / 24) if group.holds_totals else fact("gap_hours", hours=hours)
        span = samples.moment(starts[run[0]]), samples.moment(ends[run[-1]])
        if daylight_seen[run[-1]] == daylight_seen[-1] and _others_reported(group, row, starts[run[0]]):
            yield new_fault(FaultKind.NO_DATA, samples.unit.id, span, [missing, fact("silent")], cause=Cause.SILENCE)
        else:
            yield new_fault(FaultKind.NO_DATA, samples.unit.id, span, [missing], cause=Cause.LOGGER)


def _others_reported(group: UnitGroup, row: int, since: float) -> bool:
    """Or the weather station, and for long enough that a late upload is no excuse."""
    hours = group.slots.hours @ ((group.slots.start >= since) & (_seen_by_others(group, row, slice(None)) >= LIT))
    return bool(hours >= (2 * 24 if group.holds_totals else _SILENT_HOURS)) and not group.units[row].is_input


def _daylight_hours(group: UnitGroup, row: int, daylight: Daylight, start: float, end: float) -> float:
    """By the plant's habit, or by what the peers and the pyranometer logged meanwhile."""
    probes = np.linspace(start, end, min(int((end - start) // _PROBE), _MAX_PROBES), endpoint=False)
    by_habit = np.mean(daylight.usual_output(probes) >= 2 * LIT) * (end - start)
    slots = slice(*np.searchsorted(group.slots.start, [start, end]))
    witnessed = np.sum(_seen_by_others(group, row, slots) >= 2 * LIT) * group.slots.step
    return float(max(by_habit, witnessed) / HOUR)


def _seen_by_others(group: UnitGroup, row: int, slots: slice) -> Array:
    """The light that the other units or the pyranometer show, as a share of full."""
    return np.fmax(group.others[row, slots], group.irradiance[row, slots] / STC_IRRADIANCE)
