"""A grid of time on which logs of different rates and phases meet."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

import numpy as np

from telemetry.arrays import Indices, divide
from telemetry.inputs import DAY, HOUR, Array, Mask
from telemetry.samples import Samples, split_days

_SHORTEST_SLOT = 900.0  # s, in which a cloud crosses a plant
_MIN_COVER = 0.6  # of a slot, for its mean to be known


@dataclass(frozen=True)
class Slots:
    """Only the slots in which something was logged."""

    start: Array
    end: Array
    days: dict[date, slice]
    step: float

    @classmethod
    def covering(cls, units: Sequence[Samples]) -> "Slots":
        slowest = max(units, key=lambda samples: samples.step)
        if slowest.holds_totals:
            step = slowest.step
            start, first = np.unique(np.concatenate([samples.time for samples in units]), return_index=True)
            end = start + np.concatenate([samples.hours for samples in units])[first] * HOUR
        else:
            step = max(slowest.step, _SHORTEST_SLOT)
            origin = slowest.time[0] % step if slowest.step >= _SHORTEST_SLOT else 0.0
            occupied = [np.unique((samples.time - origin) // step) for samples in units]
            start = origin + step * np.unique(np.concatenate(occupied))
            end = start + step
        return cls(start, end, split_days(start, slowest.timezone), step)

    @cached_property
    def hours(self) -> Array:
        return (self.end - self.start) / HOUR

    def mean(self, samples: Samples, values: Array | Mask) -> Array:
        known = np.isfinite(values) * samples.hours
        edges = np.column_stack([samples.time, samples.time + samples.hours * HOUR]).ravel()

        def integral(amounts: Array) -> Array:
            totals = np.append(0, np.cumsum(amounts)).repeat(2)[1:-1]
            return np.asarray(np.interp(self.end, edges, totals) - np.interp(self.start, edges, totals))

        cover = integral(known)
        return divide(
            integral(np.where(known, values, 0.0) * known), np.where(cover >= _MIN_COVER * self.hours, cover, 0)
        )

    def at(self, times: Array) -> Indices:
        """The slot of each of a unit's times."""
        return np.maximum(np.searchsorted(self.start, times, side="right") - 1, 0)

    def between(self, start: datetime, end: datetime) -> slice:
        first = np.searchsorted(self.end, start.timestamp(), side="right")
        return slice(int(first), int(np.searchsorted(self.start, end.timestamp())))

    @cached_property
    def day(self) -> Indices:
        """Each slot's place among `days`."""
        return np.arange(len(self.days)).repeat([day.stop - day.start for day in self.days.values()])

    @cached_property
    def day_numbers(self) -> Indices:
        """Each of `days`, counted from the first."""
        numbers = np.array([day.toordinal() for day in self.days], np.intp)
        return np.asarray(numbers - numbers[0])

    def by_day(self, values: Array | Mask) -> Array:
        """The sum of each day's known values."""
        return np.asarray(np.bincount(self.day, np.nan_to_num(values), len(self.days)), float)

    def ratio_by_day(self, dividend: Array, divisor: Array) -> Array:
        """Over each day's slots in which both are known."""
        return divide(self.by_day(dividend + 0 * divisor), self.by_day(divisor + 0 * dividend))

    def every_day(self, daily: Array) -> Array:
        """A value for each of `days`, laid on consecutive days."""
        values = np.full(self.day_numbers[-1] + 1, np.nan)
        values[self.day_numbers] = daily
        return values

    def within(self, spell: slice) -> Mask:
        inside = np.zeros(self.start.size, bool)
        inside[spell] = True
        return inside

    def calendar(self) -> tuple[Indices, Indices]:
        """Each slot's row and column in a table of days by time of day. The columns ignore clock changes."""
        return self.day, self.columns

    @cached_property
    def columns(self) -> Indices:
        return self.column(self.start)

    def column(self, times: Array) -> Indices:
        return np.asarray((times - self.start[0]) % DAY // self.step, np.intp)

    def table(self, values: Array) -> Array:
        table = np.full((len(self.days), int(np.ceil(DAY / self.step))), np.nan)
        table[self.calendar()] = values
        return table
