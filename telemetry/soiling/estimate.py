"""Rate and recovery: the cleanings, the rate and the soiling ratio that a daily index shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from telemetry.arrays import Indices
from telemetry.inputs import Array, Mask
from telemetry.soiling.screening import noise, without_outliers
from telemetry.soiling.segments import Segment, find_segments

MIN_DAYS = 21

_SLOWEST, _FASTEST = 1e-4, 0.012  # a day; ageing and sensor drift are slower, and faults faster
_SURE = 3.0  # standard errors
_SAME_CLEANING = 5  # days
_UNSEEN = 4  # days at the end of a record, too few to show a recovery
_NEARBY = 365  # days within which the clean level is taken as constant
_NEARLY_CLEAN = 0.98
_LONG = 20  # days
_MOST_OF_A_YEAR, _AS_WELL = 300, 2.0
_PLAIN_CLEANING, _CLEANINGS = 0.04, 3  # the depth and the number that no error of transposition can feign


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
    index: Array,
    insolation: Array,
    rainy: Mask | None = None,
    *,
    is_ratio: bool = False,
    profiles: int = 1000,
    is_transposed: bool = False,
) -> Estimate | None:
    """From consecutive days, NaN where unknown; None with too few. `is_ratio`: 1 is clean, as for a soiling sensor.

    `is_transposed`: the light was measured in another plane, so the index moves with the seasons by itself.
    """
    days = np.flatnonzero(np.isfinite(without_outliers(index)))
    if days.size < MIN_DAYS:
        return None
    rainy = np.zeros(index.size, bool) if rainy is None else rainy
    # Rain shows on its own day or, if it fell in the evening, on the next.
    after_rain = np.diff(np.cumsum(rainy | np.append(False, rainy[:-1]))[days], prepend=0) > 0
    segments = find_segments(days, np.log(index[days]), after_rain)
    may_be_season = is_transposed and (_is_season(days, np.log(index[days]), segments) or not _is_sawtooth(segments))
    rate = 0.0 if may_be_season else _pooled_rate(segments)
    recovered = [after for before, after in pairwise(segments) if _recovery(before, after)]

    random = np.random.default_rng(0)  # the same log always gives the same figures
    shares = random.random(profiles)
    doubts = random.standard_normal(profiles)
    profile, measured = np.full((2, index.size), np.nan)
    weighted, weight = np.zeros(profiles), 0.0
    for segment in segments:
        span = np.arange(segment.first, segment.last + 1)
        clean, error = (np.zeros(profiles), 0.0) if is_ratio else _clean_levels(segment, segments, recovered, shares)
        slope = segment.slope if _falls(segment) else 0.0
        slopes = random.normal(slope, segment.slope_error if slope else 0, (profiles, 1))
        levels = random.normal(segment.level, segment.level_error, profiles) - clean - error * doubts
        weighted += np.exp(np.minimum(levels[:, None] + slopes * (span - segment.centre), 0)) @ insolation[span]
        weight += insolation[span].sum()
        profile[span] = np.exp(np.minimum(segment.level - clean.mean() + slope * (span - segment.centre), 0))
        measured[span] = index[span] / np.exp(clean.mean())
    low, ratio, high = map(float, np.quantile(weighted / weight, [0.025, 0.5, 0.975]))
    cleanings = _one_for_each_wet_spell([segment.first for segment in recovered], rainy)
    if not (rate or is_ratio):  # levels may differ, but not as dirt makes them
        ratio, high, profile, cleanings = 1.0, 1.0, np.where(np.isnan(profile), np.nan, 1.0), ()
    unseen = [int(day) for day in np.flatnonzero(rainy) if day > days[-1] - _UNSEEN]
    if not any(segment.first > days[-1] - 2 * _UNSEEN for segment in recovered):
        unseen += _just_cleaned(index)
    # Showers too frequent to be seen one by one leave a segment that is flat and nearly clean.
    showery = [
        s.last for s in segments if s.slope - _SURE * s.slope_error > -rate / 2 and profile[s.last] > _NEARLY_CLEAN
    ]
    dry_since = max([segments[0].first, *(segment.first for segment in recovered), *showery, *unseen])
    if unseen:
        profile[dry_since:] = np.exp(-rate * np.arange(index.size - dry_since))
    rates = tuple((segment.first, segment.last, -segment.slope) for segment in segments if rate and _falls(segment))
    return Estimate(ratio, (min(low, 1), min(high, 1)), rate, cleanings, profile, measured, dry_since, rates)


def _just_cleaned(index: Array) -> list[int]:
    """The day of a rise that lasts to the end of the record, if it is too recent to make a segment."""
    days = np.flatnonzero(np.isfinite(index))
    level = np.log(index[days])
    risen = level[-_UNSEEN:] - np.median(level[-2 * _UNSEEN - 1 : -_UNSEEN]) > _SURE * noise(level)[-1]
    return [int(days[-_UNSEEN:][risen][0])] if risen[-1] else []


def _falls(segment: Segment) -> bool:
    return -_FASTEST < segment.slope < -2 * segment.slope_error


def _recovery(before: Segment, after: Segment) -> float:
    """The rise from one segment to the next; 0 if it may be noise."""
    rise = after.at(after.first) - before.at(before.last)
    return rise if rise > _SURE * np.hypot(after.error_at(after.first), before.error_at(before.last)) else 0.0


def _is_season(days: Indices, level: Array, segments: Sequence[Segment]) -> bool:
    """Whether one smooth wave of the year fits about as well as all the falls and recoveries."""
    if np.ptp(days) < _MOST_OF_A_YEAR:
        return False
    angle = 2 * np.pi * days / 365.25
    wave = np.column_stack([np.ones(days.size), np.cos(angle), np.sin(angle)])
    by_wave = level - wave @ np.linalg.lstsq(wave, level)[0]
    by_segments = level - np.concatenate([[s.at(day) for day in days if s.first <= day <= s.last] for s in segments])
    return bool(np.median(np.abs(by_wave - np.median(by_wave))) < _AS_WELL * np.median(np.abs(by_segments)))


def _is_sawtooth(segments: Sequence[Segment]) -> bool:
    """Whether cleanings, again and again, gave back at once most of a fall that came before them."""
    regained = [
        _recovery(before, after) > _PLAIN_CLEANING and before.slope * (before.first - before.last) > _PLAIN_CLEANING
        for before, after in pairwise(segments)
        if _falls(before)
    ]
    return sum(regained) >= _CLEANINGS


def _pooled_rate(segments: Sequence[Segment]) -> float:
    """A weighted median of the segments that fall. A wet season is flat, and says nothing about dry days."""
    slopes, errors, lengths = np.array([(s.slope, s.slope_error, s.last - s.first) for s in segments]).T
    sureness = np.where((np.abs(slopes) > _SLOWEST) & (slopes > -_FASTEST), slopes / errors, 0)
    # Dirt goes at once. What comes back only as slowly as it went is the season.
    regained = (slopes * lengths)[(lengths >= _LONG) & (sureness > _SURE)].sum()
    seasonal = regained > sum(_recovery(*pair) for pair in pairwise(segments)) / 2
    if seasonal or not (sureness[lengths >= _SAME_CLEANING] < -_SURE).any():
        return 0.0
    weights = np.where(sureness < -2, -sureness, 0)
    return -float(np.quantile(slopes, 0.5, weights=weights, method="inverted_cdf"))


def _clean_levels(
    segment: Segment, segments: Sequence[Segment], fresh: Sequence[Segment], shares: Array
) -> tuple[Array, float]:
    """Draws of the clean level, and their own error.

    Some cleanings are partial, so they come from the nearby segments that start no lower than the median cleaning.
    """
    near = [each for each in segments if each.last >= segment.first - _NEARBY and each.first <= segment.first + _NEARBY]
    starts = [(each, each.first if _falls(each) else each.centre) for each in near]
    levels, errors = np.array([(each.at(day), each.error_at(day)) for each, day in starts]).T
    weights, cleaned = errors**-2, np.array([each in fresh for each in near])
    usual = np.quantile(levels, 0.5, weights=weights * cleaned if cleaned.any() else weights, method="inverted_cdf")
    better = levels >= usual
    draws = np.quantile(levels[better], shares, weights=weights[better], method="inverted_cdf")
    return draws, float(errors[better].min())


def _one_for_each_wet_spell(days: Sequence[int], rainy: Mask) -> tuple[int, ...]:
    later = [day for before, day in pairwise(days) if day - before > _SAME_CLEANING and not rainy[before:day].all()]
    return (*days[:1], *later)
