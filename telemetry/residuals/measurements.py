"""What a unit's readings offer to judge, and which of them are fit for it."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from telemetry.arrays import runs, top
from telemetry.inputs import HOUR, Array, Limits, Mask, Readings
from telemetry.physics import module_temperature

CLIPPING_BAND = 0.03  # of the ceiling
_MAX_STEP_CHANGE = 0.15  # of irradiance: in a slow log, a whole cloud passes between two samples
_ASSUMED_AIR_TEMP = 20.0  # °C
_FLAT = 0.002  # of power: a clear noon curves more than this in an hour


class Quantity(StrEnum):
    """What is charted, by the name of its residual."""

    POWER = "RP"
    VOLTAGE = "RV"
    CURRENT = "RI"


class Thermometer(StrEnum):
    MODULE = "module"
    AIR = "air"
    NONE = "none"


@dataclass(frozen=True)
class Sources:
    """The sensors in use. They stay the same throughout, since a change of source would look like a fault."""

    thermometer: Thermometer
    ac: bool  # the power is AC, not DC

    @classmethod
    def choose(cls, readings: Readings) -> "Sources":
        sunny = ~(_column(readings, readings.irradiance) <= 0)

        def coverage(values: Array | None) -> float:
            return float(np.isfinite(_column(readings, values)[sunny]).sum() / max(sunny.sum(), 1))

        thermometers = {Thermometer.MODULE: readings.module_temp, Thermometer.AIR: readings.air_temp}
        working = (name for name, values in thermometers.items() if coverage(values) > 0.5)
        return cls(next(working, Thermometer.NONE), ac=coverage(readings.ac_power) > coverage(dc_power(readings)) / 2)


@dataclass(frozen=True)
class Measurements:
    """The readings of the chosen sources. NaN stands for whatever is not measured."""

    time: Array
    irradiance: Array
    temperature: Array  # of the modules
    measured: dict[Quantity, Array]

    @classmethod
    def of(cls, readings: Readings, sources: Sources) -> "Measurements":
        irradiance = np.maximum(_column(readings, readings.irradiance), 0)  # a little under zero at night
        if sources.thermometer is Thermometer.MODULE:
            temperature = _column(readings, readings.module_temp)
        elif sources.thermometer is Thermometer.AIR:
            temperature = module_temperature(_column(readings, readings.air_temp), irradiance, readings.wind_speed)
        else:
            temperature = module_temperature(_ASSUMED_AIR_TEMP, irradiance)
        measured = {
            Quantity.POWER: _column(readings, readings.ac_power) if sources.ac else dc_power(readings),
            Quantity.VOLTAGE: _column(readings, readings.dc_voltage),
            Quantity.CURRENT: _column(readings, readings.dc_current),
        }
        return cls(readings.time, irradiance, temperature, measured)

    def in_steady_sun(self, limits: Limits, time_before: float = np.nan, sun_before: float = np.nan) -> Mask:
        """Strong sun that has hardly changed since the sample before."""
        minutes = np.diff(self.time, prepend=time_before) / 60
        allowed = np.minimum(limits.max_irradiance_change * minutes, _MAX_STEP_CHANGE) * self.irradiance
        steady = np.abs(np.diff(self.irradiance, prepend=sun_before)) <= allowed
        return steady & (self.irradiance >= limits.min_irradiance) & np.isfinite(self.temperature)


def dc_power(readings: Readings) -> Array:
    """W for each sample: voltage times current, or else the logged DC power. NaN where neither is known."""
    product = _column(readings, readings.dc_voltage) * _column(readings, readings.dc_current)
    return np.where(np.isfinite(product), product, _column(readings, readings.dc_power))


def clipping(readings: Readings) -> Mask:
    """Samples at the inverter's limit: top power that is flat for an hour, or the same under clearly different sun."""
    power = _column(readings, readings.ac_power) if Sources.choose(readings).ac else dc_power(readings)
    if not (power > 0).any():
        return np.zeros(power.size, bool)
    ceiling = top(power)
    irradiance = _column(readings, readings.irradiance)
    near_top = (power >= (1 - CLIPPING_BAND) * ceiling) & (irradiance > 0)
    if near_top.any():
        dim, bright = np.quantile(irradiance[near_top], [0.1, 0.9])
        if bright > (1 + 2 * CLIPPING_BAND) * dim:
            return np.asarray(near_top)

    flat = np.abs(power / ceiling - 1) <= _FLAT
    for run in runs(flat):
        flat[run] = run.stop - run.start >= 3 and np.ptp(readings.time[run]) >= HOUR
    return np.asarray(flat)


def _column(readings: Readings, values: Array | None) -> Array:
    return np.full(readings.time.size, np.nan) if values is None else values
