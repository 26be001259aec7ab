"""A loss that lasts for days: behind the peers, or under the unit's own level against the weather."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median

import numpy as np

from telemetry.arrays import (
    Indices,
    are_bright,
    divide,
    greatest_stretch,
    quantile,
    ratio_error,
    ratio_of_sums,
    runs,
    top,
)
from telemetry.english import fact
from telemetry.facts import Fact
from telemetry.inputs import Array, Mask
from telemetry.physics import CLEAR_DAY
from telemetry.plant.best_units import BestUnits
from telemetry.plant.causes import advice, likely_cause
from telemetry.plant.group import LIT, UnitGroup
from telemetry.plant.peers import Comparison
from telemetry.plant.seasons import Past
from telemetry.results import Cause, Fault, FaultKind, Reference, new_fault

_WEAK = 0.05
_LEAST_STEP = 0.025  # healthy units wander by about half of this
_MIN_DAYS, _DAYS_BEFORE = 3, 30
_PLAIN_LOSS = 0.2  # needs only one day
_MIN_HOURS = 4.0  # of light, for a day to be judged
_WHOLE_STRINGS = 0.3  # how far from a whole number a count may be
_FALL, _TRANSPOSED = 0.1, 0.13  # against a sensor
_DAYS_OF_FALL, _YEAR = 5, 365
_LONGER_THAN_SNOW = 75  # days
_AROUND = 10  # days
_DULL, _MIN_DULL_SLOTS = 0.4, 24


@dataclass(frozen=True)
class Shortfall:
    """A fault, with its slots and the output that a healthy unit would have had in them."""

    fault: Fault
    spell: slice
    expected: Array

    def lies_within(self, other: "Shortfall") -> bool:
        """For the most part."""
        shared = min(self.spell.stop, other.spell.stop) - max(self.spell.start, other.spell.start)
        return bool(shared > (self.spell.stop - self.spell.start) / 2)


class _JudgedDays:
    """The days on which a unit can be set against some evidence, and its ratio to that on each."""

    def __init__(self, group: UnitGroup, row: int, evidence: Array, usable: Mask) -> None:
        usable = usable & (evidence >= (0 if group.holds_totals else LIT)) & np.isfinite(group.output[row])
        self.output = np.where(usable, group.output[row], np.nan)
        self.places = np.flatnonzero(group.slots.by_day(group.slots.hours * usable) >= _MIN_HOURS)
        every = list(group.slots.days.values())
        self.slots = [every[place] for place in self.places]
        self.ratios = group.slots.ratio_by_day(self.output, evidence)[self.places]
        # Days scatter with the clouds, and more for a unit that faces a little another way.
        changes = np.abs(np.diff(self.ratios))
        self.scatter = 3 * quantile(changes, 0.5) if changes.size >= 2 * _MIN_DAYS else 0.0

    def spell(self, run: slice, floor: Array) -> slice:
        """The slots around a run of days with the greatest total under `floor`, which puts the ends at the hour."""
        window = slice(self.slots[max(run.start - 1, 0)].start, self.slots[min(run.stop, len(self.slots) - 1)].stop)
        return greatest_stretch(floor - self.output, window)


def behind_peers(comparison: Comparison, best: BestUnits, row: int, free: Mask) -> Iterator[Shortfall]:
    group = comparison.group
    peers, standing = group.peers[row], comparison.standing[row]
    # A unit at its limit is doing all that it can.
    days = _JudgedDays(group, row, peers, free & ~(group.at_limit(row) & (group.output[row] < peers)))
    if not days.slots or not comparison.follows_peers(row, free):
        return
    unit = group.units[row].unit
    step = max(_LEAST_STEP, min(_WEAK, 0.75 / unit.strings) if unit.strings else _WEAK, days.scatter)
    limits = np.where(best.by_strings[row], min(step, _WEAK), _WEAK)
    tests = [(best.healthy[row], limits, False)]
    if unit.strings or np.isnan(standing):
        tests.append((peers * quantile(days.ratios, 0.8), np.full(limits.size, step), True))

    # Clouds cross a large plant unevenly, so a day must pass the limit by its own standard error.
    reported = np.zeros(len(days.slots), bool)
    for expected, limits, is_step in tests:
        loss, limit = 1 - group.slots.ratio_by_day(days.output, expected)[days.places], limits[days.places]
        # A spell holds until the unit is well back, so that a loss near the limit is one fault.
        for run in runs(loss > limit / 2):
            sure = loss[run] - [ratio_error(days.output[day], peers[day]) for day in days.slots[run]]
            low = sure > limit[run]
            lasting = any(streak.stop - streak.start >= _MIN_DAYS for streak in runs(low))
            if not (lasting or sure.max() > max(_PLAIN_LOSS, days.scatter)) or reported[run].any():
                continue
            if is_step and not _fell(group, row, days, run, step):
                continue
            reported[run] = True
            margin = min(quantile(loss[run][low], 0.5) / 2, 2 * limit[run].max())
            spell = days.spell(run, expected * (1 - margin))
            facts = [fact("behind_peers", ratio=ratio_of_sums(days.output[spell], expected[spell]))]
            facts += [fact("if_same_size")] if unit.peak_power is None and np.isfinite(standing) else []
            found = _shortfall(group, row, days.output, expected, spell, facts, counts_strings=True)
            if found.fault.cause is not Cause.ARRAY or not _needs_direct_sun(group, days.output, expected, spell):
                yield found


def _fell(group: UnitGroup, row: int, days: _JudgedDays, run: slice, limit: float) -> bool:
    """A ratio also moves when a peer fails or is mended. A unit that fell did so against the best one, and the sun."""
    if not run.start:
        return False
    others = group.like(row) & (np.arange(len(group.units)) != row)
    for witness in (np.fmax.reduce(group.output[others]), group.sun[row]):
        ratios = group.slots.ratio_by_day(days.output, witness)[days.places]
        if quantile(ratios[run], 0.5) > (1 - limit / 3) * quantile(ratios[: run.start][-_DAYS_BEFORE:], 0.5):
            return False
    return True


def _needs_direct_sun(group: UnitGroup, output: Array, expected: Array, spell: slice) -> bool:
    """A fault takes its share under cloud too. Another tilt does not, and loses only in some seasons."""
    slots = group.slots
    first, last = max(slots.day[spell.start] - _AROUND, 0), slots.day[spell.stop - 1] + _AROUND
    clear = np.fmax.reduce(slots.table(expected)[first : last + 1])[slots.columns]
    around = (slots.day >= first) & (slots.day <= last) & (clear > top(clear) / 2) & np.isfinite(output)
    dull = around & (expected < _DULL * clear)
    in_cloud, in_sun = (1 - ratio_of_sums(output[among], expected[among]) for among in (dull, around & ~dull))
    goes_on = in_sun > 2 / 3 * (1 - ratio_of_sums(output[spell], expected[spell]))
    return dull.sum() >= _MIN_DULL_SLOTS and in_cloud < in_sun / 4 and goes_on


def under_own_level(group: UnitGroup, row: int, free: Mask) -> Iterator[Shortfall]:
    """Against the weather, a fall from the weeks before. What creeps is the season, dirt or age, and is followed."""
    usable, least = free & ~group.at_limit(row) & ((group.sun[row] >= 1.5 * LIT) | group.holds_totals), _FALL
    if group.units[row].sensor is not Reference.PLANE_SENSOR:
        ratios = group.slots.ratio_by_day(np.where(usable, group.output[row], np.nan), group.sun[row])
        is_plain = ratios < (1 - 2 * _TRANSPOSED) * quantile(ratios, 0.5)
        tells = is_plain | are_bright(group.slots.by_day(group.sun[row]), CLEAR_DAY)
        usable, least = usable & tells[group.slots.day], _TRANSPOSED
    days = _JudgedDays(group, row, group.sun[row], usable)
    limit = max(least, days.scatter / (quantile(days.ratios, 0.5) or 1))
    for run, level in _falls(days.ratios, limit):
        expected = group.sun[row] * level
        spell = days.spell(run, expected * (1 - limit / 2))
        facts = [fact("under_own_level", ratio=ratio_of_sums(days.output[spell], expected[spell]))]
        yield _shortfall(group, row, days.output, expected, spell, facts)


def _falls(ratios: Array, limit: float) -> Iterator[tuple[slice, float]]:
    """Each run of low days, with the level before it. It ends with three days that are well back."""
    healthy, day, levels = ratios[:_MIN_DAYS].tolist(), _MIN_DAYS, list[float]()
    ended = 0
    while day < ratios.size:
        levels.append(min(median(healthy[-_DAYS_BEFORE // 2 :]), median(healthy[-2 * _DAYS_BEFORE :])))
        # The level follows what creeps, but only so far from the best of the last year.
        best = max(levels[max(_DAYS_BEFORE // 2, len(levels) - _YEAR) :], default=0)
        level = max(levels[-1], (1 - limit) * best)
        ahead = ratios[day : day + _DAYS_OF_FALL] / level
        is_plain = ahead.size >= _MIN_DAYS and ahead[:_MIN_DAYS].max() < 1 - 2 * limit
        if is_plain or (ahead.size == _DAYS_OF_FALL and ahead.max() < 1 - limit * 0.7 and np.median(ahead) < 1 - limit):
            back = runs(ratios[day:] >= level * (1 - limit / 2))
            ends = [run.start for run in back if run.stop - run.start >= _MIN_DAYS or day + run.stop == ratios.size]
            stop = day + ends[0] if ends else ratios.size
            if level > levels[-1]:  # it began when it left the best level
                level, day = best, max(ended, int(np.flatnonzero(ratios[:day] >= best * (1 - limit / 4))[-1]) + 1)
            yield slice(day, stop), level
            day = ended = stop
        else:
            healthy.append(ratios[day])
            day += 1


def under_own_past(group: UnitGroup, row: int, past: Past, free: Mask) -> Iterator[Shortfall]:
    """With no sensor, a spell that ended soon may have been snow or weather."""
    slots, output = group.slots, np.where(free, group.output[row], np.nan)
    level = past.level[slots.day]
    for spell in runs(level < 1 - _PLAIN_LOSS):
        days: Indices = slots.day_numbers[slots.day[spell]]
        if spell.stop == level.size or np.ptp(days) >= _LONGER_THAN_SNOW:
            ratio = ratio_of_sums(output[spell], divide(output, level)[spell])
            yield _shortfall(group, row, output, output / level, spell, [fact("under_own_past", ratio=ratio)])


def _shortfall(
    group: UnitGroup,
    row: int,
    output: Array,
    expected: Array,
    spell: slice,
    facts: list[Fact],
    *,
    counts_strings: bool = False,
) -> Shortfall:
    unit = group.units[row].unit
    cause = likely_cause(group, row, np.where(np.isnan(output), np.nan, expected), spell)
    kind, count = FaultKind.UNDERPERFORMANCE, None
    strings = (1 - ratio_of_sums(output[spell], expected[spell])) * (unit.strings or 0) * counts_strings
    is_whole = 1 <= round(strings) < (unit.strings or 0) and abs(strings - round(strings)) <= _WHOLE_STRINGS
    if cause in (Cause.ARRAY, None) and is_whole:
        kind, count, cause = FaultKind.OPEN_STRING, round(strings), Cause.ARRAY
        facts = [*facts, fact("strings_open", count=count, total=unit.strings or 0), fact("check_fuses")]
    elif cause:
        facts = [*facts, advice(cause)]
    fault = new_fault(kind, unit.id, group.span(spell.start, spell.stop - 1), facts, count=count, cause=cause)
    return Shortfall(fault, spell, expected)
