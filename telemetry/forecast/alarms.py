"""Hours under a unit's baseline, as warnings."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, tzinfo

import numpy as np

from telemetry.arrays import clusters
from telemetry.english import fact
from telemetry.forecast.baselines import Baselines
from telemetry.forecast.hours import Hours
from telemetry.forecast.runs import in_long_runs, is_low
from telemetry.inputs import DAY, HOUR, Array, Mask
from telemetry.results import Cause, Fault, FaultKind, new_fault

_SAME_WARNING = 3 * DAY  # A fault that comes and goes is one trip.
_FOR_A_MAJORITY = 3  # Units.


@dataclass(frozen=True)
class Outlook:
    """A unit's hours against its baseline. `expected` and `floor` are in W, with a value for each hour."""

    unit: str
    baselines: Baselines
    hours: Hours
    expected: Array
    floor: Array  # NaN if no model is good enough for alarms.
    warnings: list[Fault]
    shared_hours: int  # Low ones that were excused, since most of the plant was low too.


def look_out(plant: Mapping[str, tuple[Baselines, Hours]], timezone: tzinfo) -> list[Outlook]:
    """Each unit's warnings in these hours. What most units suffer at once is snow or curtailment, not a failure."""
    judged = {unit: baselines.judge(hours) for unit, (baselines, hours) in plant.items()}
    lows = {unit: is_low(hours, judged[unit][1]) for unit, (_, hours) in plant.items()}
    running = Counter(time for baselines, hours in plant.values() if baselines.used for time in hours.time)
    failing = Counter(time for unit, (_, hours) in plant.items() for time in hours.time[lows[unit]])
    shared = [time for time, count in failing.items() if count >= _FOR_A_MAJORITY and count > running[time] / 2]
    outlooks = []
    for unit, (baselines, hours) in plant.items():
        expected, floor = judged[unit]
        excused = lows[unit] & np.isin(hours.time, shared)
        warnings = _warnings(unit, hours, expected, in_long_runs(hours.time, lows[unit] & ~excused), timezone)
        outlooks.append(Outlook(unit, baselines, hours, expected, floor, warnings, int(excused.sum())))
    return outlooks


def _warnings(unit: str, hours: Hours, expected: Array, alarming: Mask, timezone: tzinfo) -> list[Fault]:
    warnings = []
    for rows in clusters(np.flatnonzero(alarming), hours.time, _SAME_WARNING):
        start, end = (datetime.fromtimestamp(at, timezone) for at in (hours.time[rows[0]], hours.time[rows[-1]] + HOUR))
        lost = float((expected - hours.power)[rows].sum())
        seen = fact("under_baseline", percent=100 * lost / expected[rows].sum(), hours=rows.size)
        facts = [seen, fact("may_precede_failure")]
        warnings.append(
            new_fault(FaultKind.EARLY_WARNING, unit, (start, end), facts, energy_lost=lost, cause=Cause.INVERTER)
        )
    return warnings
