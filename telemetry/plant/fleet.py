"""Units that can be compared, on one grid of time slots."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from telemetry.inputs import Array, Mask
from telemetry.physics import STC_TEMPERATURE, relative_power
from telemetry.plant.arrays import column_quantile, divide, median_of_others, quantile, ratio_of_sums, top
from telemetry.plant.samples import DAY, HOUR, Samples, split_days

LIT = 0.1  # of full output; in dimmer light units differ for no fault of theirs
_SHORTEST_SLOT = 900.0  # s, in which a cloud crosses a plant
_MIN_COVER = 0.6  # of a slot, for its mean to be known
_NOISE_SHARE = 0.002  # of the plant's usual unit: one that never passes this never ran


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

    @property
    def hours(self) -> Array:
        return (self.end - self.start) / HOUR

    def mean(self, samples: Samples, values: Array | Mask) -> Array:
        known = np.isfinite(values) * samples.hours
        edges = np.column_stack([samples.time, samples.time + samples.hours * HOUR]).ravel()

        def integral(amounts: Array) -> Array:
            totals = np.append(0, np.cumsum(amounts)).repeat(2)[1:-1]
            return np.asarray(np.interp(self.end, edges, totals) - np.interp(self.start, edges, totals))

        cover = integral(known)
        return divide(integral(np.nan_to_num(values) * known), np.where(cover >= _MIN_COVER * self.hours, cover, 0))

    def at(self, times: Array) -> np.typing.NDArray[np.intp]:
        """The slot of each of a unit's times."""
        return np.maximum(np.searchsorted(self.start, times, side="right") - 1, 0)

    def between(self, start: datetime, end: datetime) -> slice:
        first = np.searchsorted(self.end, start.timestamp(), side="right")
        return slice(int(first), int(np.searchsorted(self.start, end.timestamp())))

    def calendar(self) -> tuple[np.typing.NDArray[np.intp], np.typing.NDArray[np.intp]]:
        """Each slot's row and column in a table of days by time of day. The columns ignore clock changes."""
        lengths = [day.stop - day.start for day in self.days.values()]
        return np.arange(len(lengths)).repeat(lengths), self.column(self.start)

    def column(self, times: Array) -> np.typing.NDArray[np.intp]:
        return ((times - self.start[0]) % DAY // self.step).astype(np.intp)

    def table(self, values: Array) -> Array:
        table = np.full((len(self.days), int(np.ceil(DAY / self.step))), np.nan)
        table[self.calendar()] = values
        return table


@dataclass(frozen=True)
class Fleet:
    """The tables have a row for each unit and a column for each slot."""

    units: Sequence[Samples]
    slots: Slots
    power: Array  # W
    scale: Array  # each unit's usual W when the plant is at full output; NaN if it never ran
    output: Array  # power over scale, where the unit ran throughout the slot
    peers: Array  # the median output of the others that ran
    plant: Array  # the median output of all that ran, for each slot
    irradiance: Array
    sun: Array  # power per nameplate W that the weather allows

    @classmethod
    def of(cls, units: Sequence[Samples]) -> "Fleet":
        slots = Slots.covering(units)
        power = np.array([slots.mean(samples, samples.power) for samples in units])
        ran = np.array([slots.mean(samples, samples.idle) < 0.01 for samples in units])
        full = np.array([samples.full_power for samples in units])
        ran[full < _NOISE_SHARE * np.median(full)] = False
        running = np.where(ran, power, np.nan)
        rough = column_quantile(divide(running, full[:, None]), 0.5)
        scale = np.array([_usual_ratio(row, rough, slots) for row in running])
        output = divide(running, scale[:, None])
        irradiance = np.array([slots.mean(samples, samples.irradiance) for samples in units])
        temperature = np.array([slots.mean(samples, samples.temperature) for samples in units])
        sun = relative_power(irradiance, np.nan_to_num(temperature, nan=STC_TEMPERATURE))
        peers, plant = median_of_others(output), column_quantile(output, 0.5)
        return cls(units, slots, power, scale, output, peers, plant, irradiance, sun)

    @property
    def holds_totals(self) -> bool:
        return self.units[0].holds_totals

    def span(self, first: int, last: int) -> tuple[datetime, datetime]:
        """From the start of one slot to the end of another."""
        return self.units[0].moment(self.slots.start[first]), self.units[0].moment(self.slots.end[last])

    def at_limit(self, row: int) -> Mask:
        """Slots in which a unit may be clipping."""
        return (self.power[row] >= 0.97 * top(self.power[row])) & (not self.holds_totals)

    def sun_gain(self, row: int) -> float:
        """A unit's output for each unit of `sun`, when it does well."""
        return quantile(divide(self.output[row], self.sun[row])[self.output[row] >= 3 * LIT], 0.75)


def _usual_ratio(values: Array, reference: Array, slots: Slots) -> float:
    """The median day's, in which each day counts by its light."""
    days = np.array(
        [(ratio_of_sums(values[day], reference[day]), np.nansum(reference[day])) for day in slots.days.values()]
    )
    ratios, light = days[np.isfinite(days[:, 0])].T
    return float(np.quantile(ratios, 0.5, weights=light, method="inverted_cdf")) if ratios.size else np.nan
