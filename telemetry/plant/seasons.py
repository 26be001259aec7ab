"""With no sensor, a unit's best days stand for a clear sky. The seasons move them smoothly, and a fault at once."""

import numpy as np

from telemetry.arrays import Indices, quantile
from telemetry.inputs import DAY, HOUR, Array, Mask, Mount, Site
from telemetry.plant.group import UnitGroup
from telemetry.sky import clear_sky, facing, on_plane, sun_at

_WEEK, _YEAR = 7, 365.25
_LEAST_WEEKS = 2  # to either side of a step
_MOST_STEPS = 6
_LEAST_STEP = 0.22  # in the logarithm: a fifth
_SURE = 6.0  # standard errors
_LEAST_SCATTER = 0.04
_SWINGS = np.array([0.4, 0.4, 0.12, 0.12, 0.03, 0.03])  # how large each harmonic of the year may well be
_WILD = 0.2
_SETTLED = 21  # days at a level, for it to be the healthy one; a meter's glitch is shorter
_DULL_WEEK = 0.25  # the weight of a week that falls under the fit: clouds only ever take away


class Past:
    """By the group's days: `level` is what faults have left of the unit; `best` is the index of a week's best day."""

    def __init__(self, group: UnitGroup, row: int, usable: Mask, site: Site | None) -> None:
        slots = group.slots
        self._numbers = slots.day_numbers
        # A day's peak needs only a moment of sun, and so tells more than its energy.
        table = slots.table(np.where(usable, group.output[row], np.nan))
        self._measure = np.log(np.fmax.reduce(table, axis=1) / _clear_days(group, row, site))
        self.level, self.best = np.ones(self._numbers.size), np.full(self._numbers.size, np.nan)
        days = self._best_of_each_week()
        if days.size >= 3 * _LEAST_WEEKS and slots.step <= DAY:
            self._fit(days)

    def _best_of_each_week(self) -> Indices:
        known = np.flatnonzero(np.isfinite(self._measure))
        weeks = np.split(known, np.flatnonzero(np.diff(self._numbers[known] // _WEEK)) + 1)
        return np.array([week[self._measure[week].argmax()] for week in weeks if week.size > _WEEK / 2], np.intp)

    def _fit(self, days: Indices) -> None:
        angles = 2 * np.pi * self._numbers[:, None] / _YEAR * np.arange(1, 4)
        season = np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(-1, 6)
        starts, weeks = [0], self._measure[days]
        while len(starts) <= _MOST_STEPS and (start := _next_step(season[days], weeks, starts)):
            starts = sorted([*starts, start])
        terms, _ = _solve(_terms(season[days], starts), weeks)
        self._measure = self._measure - season @ terms[:6]
        levels, level = np.cumsum(terms[6:]), np.full(self._numbers.size, terms[6])
        for start, before, after in zip(starts[1:], levels, levels[1:], strict=False):
            level[self._day_of_step(days[max(start - 2, 0)], days[min(start + 1, days.size - 1)], before, after) :] = (
                after
            )
        # Only a fall is a fault. A rise is a repair, or more modules.
        values, inverse, lengths = np.unique(level, return_inverse=True, return_counts=True)
        settled = np.where((lengths[inverse] >= _SETTLED) | (level == level[0]), level, values[0])
        self.level = np.exp(np.minimum(level - np.maximum.accumulate(settled), 0))
        self.best[days] = np.exp(self._measure - level)[days]

    def _day_of_step(self, first: int, last: int, before: float, after: float) -> int:
        """No day passes the lower level by much, except on the higher side of the step."""
        high = first + np.flatnonzero(self._measure[first : last + 1] > min(before, after) + abs(after - before) / 3)
        if not high.size:
            return (first + last) // 2
        return int(high[-1] + 1 if after < before else high[0])


def _next_step(season: Array, weeks: Array, starts: list[int]) -> int | None:
    """The week from which another level explains the most, if that is beyond doubt."""
    places = range(_LEAST_WEEKS, weeks.size - _LEAST_WEEKS + 1)
    tried = {
        place: _solve(_terms(season, [*starts, place]), weeks)
        for place in places
        if min(abs(place - start) for start in starts) >= _LEAST_WEEKS
    }
    if not tried:
        return None
    place = min(tried, key=lambda place: np.abs(tried[place][1]).sum())
    terms, residuals = tried[place]
    after = min(start for start in (*starts, weeks.size) if start > place) - place
    before = place - max(start for start in starts if start < place)
    # Dull seasons scatter more than clear ones.
    nearby = residuals[max(place - 8, 0) : place + 8]
    scatter = max(1.5 * quantile(np.abs(residuals), 0.5), float(np.sqrt(np.mean(nearby**2))), _LEAST_SCATTER)
    error = scatter * np.hypot(min(before, 8) ** -0.5, min(after, 8) ** -0.5)
    return place if abs(terms[-1]) > max(_LEAST_STEP, _SURE * error) else None


def _terms(season: Array, starts: list[int]) -> Array:
    return np.column_stack([season, np.arange(len(season))[:, None] >= starts])


def _solve(terms: Array, weeks: Array) -> tuple[Array, Array]:
    """The terms' sizes, and the residuals."""
    penalty = np.diag(np.pad((_LEAST_SCATTER / _SWINGS) ** 2, (0, terms.shape[1] - _SWINGS.size)))
    weights = np.ones(weeks.size)
    for _ in range(3):
        weighted = terms.T * weights
        sizes = np.linalg.solve(weighted @ terms + penalty, weighted @ weeks)
        residuals = weeks - terms @ sizes
        weights = np.where(residuals < -_LEAST_SCATTER, _DULL_WEEK, 1) / np.maximum(np.abs(residuals) / _WILD, 1) ** 2
    return sizes, residuals


def _clear_days(group: UnitGroup, row: int, site: Site | None) -> Array:
    """Each day's measure under a clear sky, in any unit. A mount that is not given is taken as the usual one."""
    if not site:
        return np.ones(len(group.slots.days))
    mount = group.units[row].unit.mount
    usual = Mount(0.7 * abs(site.latitude), 180 if site.latitude > 0 else 0)
    starts = group.slots.start[[day.start for day in group.slots.days.values()]]
    sun = sun_at(starts[:, None] + np.arange(0, DAY, HOUR / 2), site)
    light = on_plane(clear_sky(sun), sun, facing(usual if mount == Mount() else mount, sun))
    return np.asarray(np.maximum(light.mean(axis=1) if group.holds_totals else light.max(axis=1), 1))
