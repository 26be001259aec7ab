"""The alarm on a low performance ratio: under the limit, not for the heat, and unusual for the unit."""

from collections.abc import Iterator, Sequence

import numpy as np

from telemetry.arrays import quantile, ratio_of_sums, runs
from telemetry.english import fact
from telemetry.inputs import Array, Mask
from telemetry.physics import DAYLIGHT, STC_IRRADIANCE
from telemetry.plant.account import Account
from telemetry.plant.group import UnitGroup
from telemetry.results import Fault, FaultKind, Loss, Reference, new_fault

# Inverters are inefficient in dim light, so a dark day, or a sliver of a day, says nothing about health.
_MIN_YIELD = 1.0  # hours of full sun
_MIN_DAYLIGHT = 3.0  # hours
_LEAST_PAST = 14  # days
_UNUSUAL = 0.1  # under the unit's usual PR
_TRANSPOSITION = 0.1  # by how much light that was measured in another plane may be wrong


def low_pr(group: UnitGroup, row: int, account: Account, named: Sequence[Fault], min_pr: float) -> Iterator[Fault]:
    """A fault for each run of low days. Its energy is only what no other cause has claimed.

    The times of `named` faults are left out: a trip is one finding for all units, and a ceiling shows on odd days.
    """
    samples, slots = group.units[row], group.slots
    if not (samples.sensor and (peak_power := samples.unit.peak_power)):
        return
    left_out = account.claimed_by(Loss.PLANNED_WORK, Loss.CLIPPING, Loss.SHADE)
    for fault in named:
        left_out[slots.between(fault.start, fault.end)] = True
    final = np.where(left_out, np.nan, group.power[row]) * slots.hours / peak_power
    reference = group.irradiance[row] * slots.hours / STC_IRRADIANCE + 0 * final
    daylight = slots.by_day(slots.hours * (np.isfinite(reference) & (group.irradiance[row] >= DAYLIGHT)))
    is_excused = slots.by_day(account.claimed_by(Loss.GRID_LIMIT, Loss.SNOW, Loss.TRACKER)) > 0
    days = np.flatnonzero((slots.by_day(reference) >= _MIN_YIELD) & (daylight >= _MIN_DAYLIGHT) & ~is_excused)
    ratios = slots.ratio_by_day(final, np.minimum(reference, group.sun[row] * slots.hours))[days]
    stopped = slots.by_day(account.claimed_by(Loss.OUTAGE))[days] > 1
    doubt = 0 if samples.sensor is Reference.PLANE_SENSOR else _TRANSPOSITION
    for run in _low_runs(ratios, min_pr * (1 - doubt), doubt, stopped):
        among = np.isin(slots.day, days[run])
        pr, count = ratio_of_sums(final[among], reference[among]), run.stop - run.start
        lost = max(float(np.nansum((min_pr * reference - final)[among & account.free])) * peak_power, 0)
        seen = fact("low_pr_one_day", pr=pr) if count == 1 else fact("low_pr_days", pr=pr, days=count)
        span, facts = group.span(*np.flatnonzero(among)[[0, -1]]), [seen, fact("pr_limit", limit=min_pr)]
        yield new_fault(FaultKind.LOW_PR, samples.unit.id, span, facts, energy_lost=lost)


def _low_runs(ratios: Array, limit: float, doubt: float, stopped: Mask) -> Iterator[slice]:
    """A day that cannot be judged is not among the ratios, so it neither starts nor ends a run."""
    if ratios.size < _LEAST_PAST:
        yield from runs(ratios < limit)
        return
    usual = quantile(ratios, 0.75)
    if usual < limit:  # a level that is always low is one fault, and not one for each dip
        yield slice(0, ratios.size)
        return
    margin = max(_UNUSUAL + doubt, 4 * quantile(np.abs(np.diff(ratios)), 0.5) / (usual or 1))
    is_low = ratios < min(limit, usual * (1 - margin))
    # A run goes on until the unit is well back, so that a PR near the limit is one fault.
    for run in runs(ratios < min(limit * (1 + margin / 4), usual * (1 - margin / 2))):
        low = run.start + np.flatnonzero(is_low[run])
        # Any long log has an odd day, so one alone must be plain, or still be going on.
        if low.size > 1 or (
            low.size and (ratios[low[0]] < usual * (1 - 3 * margin) or stopped[low[0]] or run.stop == ratios.size)
        ):
            yield slice(int(low[0]), int(low[-1]) + 1)
