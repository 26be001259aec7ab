"""A plant's readings as one value a day."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta, tzinfo
from enum import StrEnum

import numpy as np

from telemetry.ageing import year_on_year
from telemetry.arrays import are_bright, column_quantile, divide, filled, quantile
from telemetry.inputs import DAY, Array, Readings, Unit
from telemetry.physics import CLEAR_DAY, STC_IRRADIANCE, STC_TEMPERATURE, relative_power
from telemetry.residuals import clipping
from telemetry.results import Reference
from telemetry.samples import Samples, prepare
from telemetry.soiling.screening import without_faults

_BRIGHT = 200.0  # W/m²; under it, inverters and reflection decide the index
_LEAST_SUN = 0.5  # hours of full sun in a day's usable samples
_LEAST_INSOLATION = 20.0  # Wh/m² on a usual day; less was written in kWh/m²


class Source(StrEnum):
    """What tells the soiling, the best first."""

    SENSOR = "sensor"
    INDEX = "index"
    POWER = "power"
    DUST = "dust"


@dataclass(frozen=True)
class Daily:
    """Consecutive days. NaN is unknown."""

    start: date
    source: Source | None
    index: Array
    insolation: Array  # Wh/m², with gaps filled; all 1 if it is not measured
    energy: Array  # Wh
    rain: Array  # mm
    is_transposed: bool = False  # the index rests on light that was measured in another plane

    def date(self, day: int) -> date:
        """The date of a day's number, which counts from 0."""
        return self.start + timedelta(days=day)


def by_day(plant: Mapping[Unit, Readings], timezone: tzinfo) -> Daily | None:
    """The index is the median of the units', each free of its own faults. None without daily or finer readings."""
    units = [prepare(unit, readings, timezone) for unit, readings in plant.items() if readings.time.size]
    units = [each for each in units if each.step <= DAY]
    units = [each for each in units if not each.is_input] or units
    if not units:
        return None
    start, end = min(min(each.days) for each in units), max(max(each.days) for each in units)
    days = [_Days(each, start, (end - start).days + 1) for each in units]
    suns = [each.total(each.samples.irradiance * each.samples.hours) for each in days]
    insolation = filled(_median(suns))
    if quantile(insolation, 0.5) < _LEAST_INSOLATION:
        insolation = insolation * 1000
    indices = {
        Source.SENSOR: (each.weighted(each.samples.readings.soiling_ratio) for each in days),
        Source.INDEX: (_relative(each.weighted(each.samples.readings.performance_index)) for each in days),
        Source.POWER: (_relative(each.performance()) for each in days),
    }
    medians = ((source, _median(rows)) for source, rows in indices.items())
    source, index = next(
        (each for each in medians if np.isfinite(each[1]).any()), (None, np.full(suns[0].size, np.nan))
    )
    energies = [energy for each in days if np.isfinite(energy := each.energy(insolation)).any()]
    energy = np.sum(energies, axis=0) if energies else np.full(index.size, np.nan)
    rain = _median(each.total(each.samples.readings.rain) for each in days)
    insolation = insolation if quantile(insolation, 0.5) > 0 else np.ones(index.size)
    is_transposed = source is Source.POWER and any(each.is_transposed for each in days)
    return Daily(start, source, index, insolation, energy, rain, is_transposed)


class _Days:
    """One unit's samples, gathered onto the plant's days."""

    def __init__(self, samples: Samples, start: date, count: int) -> None:
        self.samples, self._count = samples, count
        lengths = [rows.stop - rows.start for rows in samples.days.values()]
        self._day = np.repeat([(day - start).days for day in samples.days], lengths)

    @property
    def is_transposed(self) -> bool:
        return self.samples.sensor is Reference.PLANE_SENSOR and self.samples.readings.horizontal_irradiance is not None

    def total(self, values: Array | None) -> Array:
        if values is None:
            return np.full(self._count, np.nan)
        known = np.isfinite(values)
        sums = np.bincount(self._day[known], values[known], self._count)
        return np.where(np.bincount(self._day[known], minlength=self._count) > 0, sums, np.nan)

    def weighted(self, values: Array | None) -> Array:
        """By irradiance where that is known, since an optical ratio means nothing at night."""
        if values is None:
            return self.total(None)
        weights = np.nan_to_num(self.samples.irradiance) + 1e-6
        return divide(self.total(values * weights), self.total(np.where(np.isnan(values), np.nan, weights)))

    def performance(self) -> Array:
        """Energy over what sun and temperature allow, from samples that are bright, running and not clipped."""
        samples = self.samples
        allowed = relative_power(samples.irradiance, np.nan_to_num(samples.temperature, nan=STC_TEMPERATURE))
        usable = ~samples.idle & np.isfinite(samples.power + allowed)
        if not samples.holds_totals and usable.any():
            usable &= (samples.irradiance >= _BRIGHT) & ~clipping(samples.readings)
        hours = np.where(usable, samples.hours, np.nan)
        sun = self.total(allowed * hours)
        if self.is_transposed:
            sun[~are_bright(sun, CLEAR_DAY)] = np.nan
        return divide(self.total(samples.power * hours), np.where(sun >= _LEAST_SUN, sun, np.nan))

    def energy(self, insolation: Array) -> Array:
        """As metered, with gaps filled; failing that, from the nameplate."""
        metered = filled(self.total(self.samples.power * self.samples.hours))
        if np.isfinite(metered).any() or not (peak := self.samples.unit.peak_power):
            return metered
        index = filled(self.weighted(self.samples.readings.performance_index))
        return peak * insolation / STC_IRRADIANCE * index


def _relative(index: Array) -> Array:
    """Without faults or ageing, against the usual day."""
    screened = without_faults(index)
    if ageing := year_on_year(screened):
        screened = screened / ageing.profile(index.size)
    return divide(screened, quantile(screened, 0.5))


def _median(rows: Iterable[Array]) -> Array:
    return column_quantile(np.array(list(rows)), 0.5)
