"""A unit's readings made ready to judge: how long each stands for, on which day, and in what state."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo

import numpy as np

from telemetry.inputs import Array, Mask, Readings, Unit
from telemetry.physics import module_temperature

_LONGEST_STEP = 3600.0  # s; anything longer is a gap
_IDLE_SHARE = 0.005  # of full power: a stopped inverter's meter rarely reads exactly zero
_ASSUMED_AIR_TEMP = 20.0  # °C


@dataclass(frozen=True)
class Samples:
    unit: Unit
    timezone: tzinfo
    time: Array
    hours: Array  # the time that each sample stands for; gaps belong to none
    days: dict[date, slice]
    power: Array
    irradiance: Array
    temperature: Array  # of the modules
    temperature_assumed: bool
    idle: Mask
    clipped: Mask

    def moment(self, unix_time: float) -> datetime:
        return datetime.fromtimestamp(unix_time, self.timezone)

    def span(self, first: int, last: int) -> tuple[datetime, datetime]:
        """From the start of one sample to the end of another."""
        return self.moment(self.time[first]), self.moment(self.time[last] + self.hours[last] * 3600)


def prepare(unit: Unit, readings: Readings, timezone: tzinfo) -> Samples:
    unknown = np.full(readings.time.size, np.nan)
    # At night meters and pyranometers read a little under zero.
    power = np.maximum(unknown if readings.ac_power is None else readings.ac_power, 0)
    irradiance = np.maximum(unknown if readings.irradiance is None else readings.irradiance, 0)
    producing = power[power > 0]
    highest = float(np.quantile(producing, 0.99)) if producing.size else 0.0
    temperature = _temperature(readings, irradiance)
    return Samples(
        unit=unit,
        timezone=timezone,
        time=readings.time,
        hours=_durations(readings.time) / 3600,
        days=_days(readings.time, timezone),
        power=power,
        irradiance=irradiance,
        temperature=module_temperature(_ASSUMED_AIR_TEMP, irradiance) if temperature is None else temperature,
        temperature_assumed=temperature is None,
        idle=power <= _IDLE_SHARE * (unit.peak_power or highest),
        clipped=_clipped(power, irradiance, highest),
    )


def _durations(times: Array) -> Array:
    """Seconds from each sample to the next; before a gap, the log's usual step."""
    steps = np.diff(times)
    if not steps.size:
        return np.zeros(times.size)
    usual = min(float(np.median(steps)), _LONGEST_STEP)
    # A step as long as those beside it is no gap: the logger's rate was changed.
    beside = np.minimum(np.append(usual, steps[:-1]), np.append(steps[1:], usual))
    regular = steps <= 1.5 * np.clip(beside, usual, _LONGEST_STEP)
    return np.append(np.where(regular, steps, usual), usual)


def _days(times: Array, timezone: tzinfo) -> dict[date, slice]:
    days = {}
    start = 0
    while start < times.size:
        day = datetime.fromtimestamp(times[start], timezone).date()
        midnight = datetime.combine(day + timedelta(days=1), time(), timezone).timestamp()
        stop = max(int(np.searchsorted(times, midnight)), start + 1)
        days[day] = slice(start, stop)
        start = stop
    return days


def _temperature(readings: Readings, irradiance: Array) -> Array | None:
    """The modules' temperature from one source throughout, since a change of source would look like a fault."""
    from_air = None if readings.air_temp is None else module_temperature(readings.air_temp, irradiance)
    for source in (readings.module_temp, from_air):
        if source is not None and np.isfinite(source[irradiance > 0]).sum() > (irradiance > 0).sum() / 2:
            return source
    return None


def _clipped(power: Array, irradiance: Array, highest: float) -> Mask:
    """Samples at the inverter's limit: the same top power under clearly different sun."""
    at_top = (power >= 0.97 * highest) & (irradiance > 0)
    if highest and at_top.any():
        dim, bright = np.quantile(irradiance[at_top], [0.1, 0.9])
        if bright > 1.06 * dim:
            return at_top
    return np.zeros(power.size, bool)
