"""A unit's readings as means of its daylight hours."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, tzinfo

import numpy as np

from telemetry.inputs import HOUR, Array, Mask, Readings, Unit
from telemetry.physics import DAYLIGHT, STC_TEMPERATURE
from telemetry.samples import prepare

Span = tuple[float, float]  # Unix seconds

_BRIGHTEST = 1600.0  # W/m²
_TEMPERATURES = (-60.0, 120.0)  # °C; beyond these it is a logger's error code.


@dataclass(frozen=True)
class Hours:
    """Hours in which the unit ran. Only temperatures can be NaN."""

    time: Array  # The hour's start
    of_day: Array  # Local
    power: Array
    irradiance: Array
    module_temp: Array
    air_temp: Array
    inverter_temp: Array

    def __len__(self) -> int:
        return self.time.size

    def __getitem__(self, rows: Mask | slice) -> Hours:
        return Hours(**{name: values[rows] for name, values in vars(self).items()})

    @property
    def temperature(self) -> Array:
        """The modules', or 25 °C where nothing tells it."""
        return np.nan_to_num(self.module_temp, nan=STC_TEMPERATURE)

    def outside(self, spans: Iterable[Span]) -> Hours:
        """Without the hours that any span touches."""
        clear = np.ones(len(self), bool)
        for start, end in spans:
            clear &= (self.time + HOUR <= start) | (self.time >= end)
        return self[clear]


def daylight_hours(unit: Unit, readings: Readings, timezone: tzinfo) -> Hours:
    """A standstill is left out: that is an outage, and no sign of one to come."""
    samples = prepare(unit, readings, timezone)
    # Both means must be of the same moments, or a gap under a cloud would pass for a loss.
    paired = np.isfinite(samples.power) & (samples.irradiance < _BRIGHTEST) & (samples.step <= HOUR)
    starts, place = np.unique(samples.time[paired] // HOUR * HOUR, return_inverse=True)

    def mean(values: Array | None, within: tuple[float, float] = (0, np.inf)) -> Array:
        own = np.full(place.size, np.nan) if values is None else values[paired]
        known = (own >= within[0]) & (own <= within[1])
        counts = np.bincount(place[known], minlength=starts.size)
        return np.bincount(place[known], own[known], starts.size) / np.where(counts, counts, np.nan)

    hours = Hours(
        starts,
        np.array([datetime.fromtimestamp(start, timezone).hour for start in starts], float),
        mean(samples.power),
        mean(samples.irradiance),
        *(mean(each, _TEMPERATURES) for each in (samples.temperature, readings.air_temp, readings.inverter_temp)),
    )
    return hours[(hours.irradiance >= DAYLIGHT) & (mean(samples.idle.astype(float)) < 1)]
