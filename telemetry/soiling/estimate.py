"""Rate and recovery: the cleanings, the rate and the soiling ratio that a daily index shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from telemetry.inputs import Array, Mask
from telemetry.soiling.screening import without_outliers
from telemetry.soiling.spells import Spell, find_spells

MIN_DAYS = 21

_SLOWEST = 1e-4  # a day; ageing and sensor drift are slower
_SURE = 3.0  # standard errors
_SAME_CLEANING = 5  # days
_UNSEEN = 4  # days at the end of a record, too few to show a recovery
_NEARBY = 365  # days within which the clean level is taken as constant
_LONG = 20  # days


@dataclass(frozen=True)
class Estimate:
    """Days count from the start of the record."""

    ratio: float  # weighted by insolation
    interval: tuple[float, float] | None  # 95 %
    rate: float  # −d ln ratio / dt while dry; 0 for a plant that stays clean
    cleanings: tuple[int, ...]
    profile: Array  # each day's ratio; NaN across faults and long gaps
    measured: Array  # each day's index over the clean level
    dry_since: int
    spell_rates: tuple[tuple[int, int, float], ...] = ()  # first day, last day, rate


def estimate_soiling(
    index: Array, insolation: Array, rainy: Mask | None = None, *, is_ratio: bool = False, profiles: int = 1000
) -> Estimate | None:
    """From consecutive days, NaN where unknown; None with too few. `is_ratio`: 1 is clean, as for a soiling sensor."""
    days = np.flatnonzero(np.isfinite(without_outliers(index)))
    if days.size < MIN_DAYS:
        return None
    rainy = np.zeros(index.size, bool) if rainy is None else rainy
    # Rain shows on its own day or, if it fell in the evening, on the next.
    after_rain = np.diff(np.cumsum(rainy | np.append(False, rainy[:-1]))[days], prepend=0) > 0
    spells = find_spells(days, np.log(index[days]), after_rain)
    rate = _pooled_rate(spells)
    recovered = [after for before, after in pairwise(spells) if _is_recovery(before, after)]

    random = np.random.default_rng(0)  # the same log always gives the same figures
    shares = random.uniform(0.5, 1, profiles)
    doubts = random.standard_normal(profiles)
    profile, measured = np.full((2, index.size), np.nan)
    weighted, weight = np.zeros(profiles), 0.0
    for spell in spells:
        span = np.arange(spell.first, spell.last + 1)
        clean, error = (np.zeros(profiles), 0.0) if is_ratio else _clean_levels(spell, [spells[0], *recovered], shares)
        slope = spell.slope if _falls(spell) else 0.0
        slopes = random.normal(slope, spell.slope_error if slope else 0, (profiles, 1))
        levels = random.normal(spell.level, spell.level_error, profiles) - clean - error * doubts
        weighted += np.exp(np.minimum(levels[:, None] + slopes * (span - spell.centre), 0)) @ insolation[span]
        weight += insolation[span].sum()
        profile[span] = np.exp(np.minimum(spell.level - clean.mean() + slope * (span - spell.centre), 0))
        measured[span] = index[span] / np.exp(clean.mean())
    low, ratio, high = map(float, np.quantile(weighted / weight, [0.025, 0.5, 0.975]))
    cleanings = _one_for_each_wet_spell([spell.first for spell in recovered], rainy)
    if not (rate or is_ratio):  # levels may differ, but not as dirt makes them
        ratio, high, profile, cleanings = 1.0, 1.0, np.where(np.isnan(profile), np.nan, 1.0), ()
    unseen_rain = [int(day) for day in np.flatnonzero(rainy) if day > days[-1] - _UNSEEN]
    dry_since = max([spells[0].first, *(spell.first for spell in recovered), *unseen_rain])
    if unseen_rain:
        profile[dry_since:] = np.exp(-rate * np.arange(index.size - dry_since))
    rates = tuple((spell.first, spell.last, -spell.slope) for spell in spells if rate and _falls(spell))
    return Estimate(ratio, (min(low, 1), min(high, 1)), rate, cleanings, profile, measured, dry_since, rates)


def _falls(spell: Spell) -> bool:
    return spell.slope < -2 * spell.slope_error


def _is_recovery(before: Spell, after: Spell) -> bool:
    rise = after.at(after.first) - before.at(before.last)
    return bool(rise > _SURE * np.hypot(after.error_at(after.first), before.error_at(before.last)))


def _pooled_rate(spells: Sequence[Spell]) -> float:
    """A weighted median, since a spell that hides a light rain is too flat."""
    slopes, errors, lengths = np.array([(s.slope, s.slope_error, s.last - s.first) for s in spells]).T
    rate = -float(np.quantile(slopes, 0.5, weights=1 / errors, method="inverted_cdf"))
    # Dirt goes at once. What comes back as slowly as it went is the season.
    drifts = (slopes * lengths)[(lengths >= _LONG) & (np.abs(slopes) > _SURE * errors)]
    seasonal = drifts[drifts > 0].sum() > -0.5 * drifts[drifts < 0].sum()
    return rate if rate > max(_SLOWEST, _SURE * np.sum(errors**-2) ** -0.5) and not seasonal else 0.0


def _clean_levels(spell: Spell, fresh: Sequence[Spell], shares: Array) -> tuple[Array, float]:
    """Draws from the better half of the levels after nearby cleanings, as some are partial; and their own error."""
    latest = max(each.first for each in fresh if each.first <= spell.first)
    near = [each for each in fresh if abs(each.first - spell.first) <= _NEARBY or each.first == latest]
    starts = [(each, each.first if _falls(each) else each.centre) for each in near]
    levels, errors = np.array([(each.at(day), each.error_at(day)) for each, day in starts]).T
    return np.quantile(levels, shares, weights=errors**-2, method="inverted_cdf"), float(errors.min())


def _one_for_each_wet_spell(days: Sequence[int], rainy: Mask) -> tuple[int, ...]:
    later = [day for before, day in pairwise(days) if day - before > _SAME_CLEANING and not rainy[before:day].all()]
    return (*days[:1], *later)
