"""A unit's readings made ready to judge: how long each stands for, on which day, and in what state."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any

import numpy as np

from telemetry.arrays import top
from telemetry.inputs import DAY, HOUR, Array, Mask, Readings, Unit
from telemetry.physics import module_temperature
from telemetry.results import Reference

_MONTH = 30 * DAY
_IDLE_SHARE = 0.005  # of full power: a stopped inverter's meter rarely reads exactly zero


@dataclass(frozen=True)
class Samples:
    """Every array has a value for each reading, which is NaN if unknown."""

    unit: Unit
    readings: Readings
    timezone: tzinfo
    step: float  # s, the usual one
    hours: Array  # the time that each sample stands for; gaps belong to none
    days: dict[date, slice]
    power: Array  # AC, or DC for an input
    dc_power: Array
    irradiance: Array
    temperature: Array  # of the modules
    full_power: float
    sunshine: Array  # W/m² as logged, in whatever plane: enough to tell that the sun shone
    sensor: Reference | None  # where `irradiance` comes from; None if it does not tell what the modules got

    @property
    def time(self) -> Array:
        return self.readings.time

    @property
    def is_input(self) -> bool:
        return self.readings.ac_power is None

    @property
    def holds_totals(self) -> bool:
        """Whether a sample is the mean of a whole day or month."""
        return self.step >= DAY

    @property
    def idle(self) -> Mask:
        return self.power <= _IDLE_SHARE * (self.unit.peak_power or self.full_power)

    def with_readings(self, **changes: Any) -> "Samples":
        readings = replace(self.readings, horizontal_irradiance=None, **changes)
        values = _values(readings)
        return replace(self, readings=readings, **values, full_power=top(values["power"]))  # type: ignore[arg-type]

    def moment(self, unix_time: float) -> datetime:
        return datetime.fromtimestamp(unix_time, self.timezone)

    def span(self, first: int, last: int) -> tuple[datetime, datetime]:
        """From the start of one sample to the end of another."""
        return self.moment(self.time[first]), self.moment(self.time[last] + self.hours[last] * HOUR)


def prepare(unit: Unit, readings: Readings, timezone: tzinfo) -> Samples:
    sensor, tilted, level = Reference.PLANE_SENSOR, readings.irradiance, readings.horizontal_irradiance
    if level is not None and (tilted is None or np.array_equal(tilted, level, equal_nan=True)):
        sensor, readings = Reference.LEVEL_SENSOR, replace(readings, irradiance=level)
    step, values = _usual_step(readings.time), _values(readings)
    hours, days = _durations(readings.time, step) / HOUR, split_days(readings.time, timezone)
    sunshine = values["irradiance"]
    return Samples(
        unit,
        readings,
        timezone,
        step,
        hours,
        days,
        **values,
        full_power=top(values["power"]),
        sunshine=sunshine,
        sensor=None if np.isnan(sunshine).all() else sensor,
    )


def _values(readings: Readings) -> dict[str, Array]:
    unknown = np.broadcast_to(np.nan, readings.time.shape)

    def positive(values: Array | None) -> Array:
        """At night meters and pyranometers read a little under zero."""
        if values is None:
            return unknown
        return np.maximum(values, 0) if (values < 0).any() else values

    dc = readings.dc_power
    if dc is None and readings.dc_voltage is not None and readings.dc_current is not None:
        dc = readings.dc_voltage * readings.dc_current
    dc_power, irradiance = positive(dc), positive(readings.irradiance)
    power = dc_power if readings.ac_power is None else positive(readings.ac_power)
    temperature = unknown if readings.module_temp is None else readings.module_temp
    if readings.air_temp is not None and np.isnan(temperature).any():
        temperature = np.where(np.isnan(temperature), module_temperature(readings.air_temp, irradiance), temperature)
    return {"power": power, "dc_power": dc_power, "irradiance": irradiance, "temperature": temperature}


def split_days(times: Array, timezone: tzinfo) -> dict[date, slice]:
    days = {}
    start = 0
    while start < times.size:
        day = datetime.fromtimestamp(times[start], timezone).date()
        midnight = datetime.combine(day + timedelta(days=1), time(), timezone).timestamp()
        stop = max(int(np.searchsorted(times, midnight)), start + 1)
        days[day] = slice(start, stop)
        start = stop
    return days


def _usual_step(times: Array) -> float:
    if times.size < 2:
        return 0.0
    step = float(np.median(np.diff(times)))
    if step >= 27 * DAY:
        return _MONTH
    return DAY if step >= 22 * HOUR else min(step, 3 * HOUR)


def _durations(times: Array, usual: float) -> Array:
    """Seconds from each sample to the next; before a gap, the log's usual step."""
    steps = np.diff(times)
    if not steps.size:
        return np.zeros(times.size)
    # A step as long as one beside it is no gap: the logger's rate was changed.
    beside = np.abs(np.pad(np.diff(steps), 1, constant_values=np.inf))
    is_rate = (np.minimum(beside[:-1], beside[1:]) < 0.1 * steps) & (
        (steps <= 3 * HOUR) | (np.abs(steps - DAY) <= HOUR)
    )
    regular = (steps <= 1.5 * usual) | is_rate
    return np.append(np.where(regular, steps, usual), steps[-1] if regular[-1] and steps[-1] < 22 * HOUR else usual)
