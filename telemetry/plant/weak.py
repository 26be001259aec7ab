"""A unit that stays behind the median of its peers."""

from collections.abc import Iterator

import numpy as np

from telemetry.arrays import quantile, ratio_error, ratio_of_sums, runs
from telemetry.english import fact
from telemetry.inputs import Array
from telemetry.plant.causes import advice, likely_cause
from telemetry.plant.group import LIT, UnitGroup
from telemetry.plant.peers import Comparison
from telemetry.results import Cause, Fault, FaultKind, new_fault

_WEAK = 0.05
_LEAST_STEP = 0.025  # healthy units wander by about half of this
_MIN_DAYS, _DAYS_BEFORE = 3, 30
_PLAIN_LOSS = 0.2  # needs only one day
_MIN_HOURS = 4.0  # of light, for a day to be judged
_WHOLE_STRINGS = 0.3  # how far from a whole number a count may be


def find_weakness(comparison: Comparison, row: int) -> Iterator[Fault]:
    group = comparison.group
    usable = (group.peers[row] >= LIT) & ~comparison.shaded[row] & np.isfinite(group.output[row])
    # A unit at its limit is doing all that it can.
    usable &= ~(group.at_limit(row) & (group.output[row] < group.peers[row]))
    output, peers = np.where(usable, group.output[row], np.nan), group.peers[row]
    hours = group.slots.hours * usable
    days = [day for day in group.slots.days.values() if hours[day].sum() >= _MIN_HOURS]
    if not days or not comparison.follows_peers(row):
        return
    ratios = np.array([ratio_of_sums(output[day], peers[day]) for day in days])
    # Days scatter with the clouds, and more for a unit that faces another way.
    scatter = 3 * np.nan_to_num(quantile(np.abs(np.diff(ratios)), 0.5)) if len(days) > 2 * _MIN_DAYS else 0.0
    own_best = quantile(ratios, 0.8)
    strings = group.units[row].unit.strings
    step = max(_LEAST_STEP, min(_WEAK, 0.75 / strings) if strings else _WEAK, scatter)
    tests = [(1 / comparison.standing[row], _WEAK, False)]
    if strings or np.isnan(comparison.standing[row]):
        tests.append((own_best, step, True))

    # Clouds cross a large plant unevenly, so a day must pass the limit by its own standard error.
    errors = np.array([ratio_error(output[day], peers[day]) for day in days])
    reported = np.zeros(len(days), bool)
    for healthy, limit, is_step in tests:
        loss = 1 - ratios / healthy
        # A spell holds until the unit is well back, so that a loss near the limit is one fault.
        for run in runs(loss > limit / 2):
            if is_step and not _fell(group, row, output, days, run, limit):
                continue
            low = loss[run] - errors[run] > limit
            lasting = any(streak.stop - streak.start >= _MIN_DAYS for streak in runs(low))
            if (lasting or (loss - errors)[run].max() > max(_PLAIN_LOSS, scatter)) and not reported[run].any():
                reported[run] = True
                window = slice(days[max(run.start - 1, 0)].start, days[min(run.stop, len(days) - 1)].stop)
                expected = peers * healthy
                margin = min(quantile(loss[run][low], 0.5) / 2, 2 * limit)
                spell = _deepest_stretch(np.nan_to_num(expected * (1 - margin) - output), window)
                yield _fault(comparison, row, output, expected, spell)


def _fell(group: UnitGroup, row: int, output: Array, days: list[slice], run: slice, limit: float) -> bool:
    """A ratio also moves when a peer fails or is mended. A unit that fell did so against the best one, and the sun."""
    if not run.start:
        return False
    best_peer = np.fmax.reduce(np.delete(group.output, row, axis=0))
    for witness in (best_peer, group.sun[row]):
        ratios = np.array([ratio_of_sums(output[day], witness[day]) for day in days[: run.stop]])
        if quantile(ratios[run], 0.5) > (1 - limit / 3) * quantile(ratios[: run.start][-_DAYS_BEFORE:], 0.5):
            return False
    return True


def _deepest_stretch(shortfall: Array, window: slice) -> slice:
    """The slots with the greatest total shortfall, which puts a spell's ends at the hour."""
    totals = np.append(0, np.cumsum(shortfall[window]))
    stop = int(np.argmax(totals - np.minimum.accumulate(totals)))
    start = stop - int(np.argmin(totals[stop::-1]))
    return slice(window.start + start, window.start + max(stop, start + 1))


def _fault(comparison: Comparison, row: int, output: Array, expected: Array, spell: slice) -> Fault:
    group = comparison.group
    unit = group.units[row].unit
    ratio = ratio_of_sums(output[spell], expected[spell])
    lost = float(np.nansum(((expected - group.output[row]) * group.slots.hours * ~comparison.shaded[row])[spell]))
    cause = likely_cause(group, row, np.where(np.isnan(output), np.nan, expected), spell)
    kind, count = FaultKind.UNDERPERFORMANCE, None
    facts = [fact("behind_peers", ratio=ratio)]
    if unit.peak_power is None and np.isfinite(comparison.standing[row]):
        facts.append(fact("if_same_size"))
    strings = (1 - ratio) * (unit.strings or 0)
    if (
        cause in (Cause.ARRAY, None)
        and round(strings) >= 1
        and abs(strings - round(strings)) <= _WHOLE_STRINGS
        and round(strings) < (unit.strings or 0)
    ):
        kind, count, cause = FaultKind.OPEN_STRING, round(strings), Cause.ARRAY
        facts += [fact("strings_open", count=count, total=unit.strings or 0), fact("check_fuses")]
    elif cause:
        facts.append(advice(cause))
    span, energy = group.span(spell.start, spell.stop - 1), lost * float(group.scale[row])
    return new_fault(kind, unit.id, span, facts, count=count, energy_lost=energy, cause=cause)
