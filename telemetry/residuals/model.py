"""What a healthy unit gives: physics for the shape, and a correction learned from the unit's own readings."""

from dataclasses import dataclass, replace

import numpy as np

from telemetry.inputs import DAY, HOUR, Array, Datasheet, Mask, Unit
from telemetry.physics import STC_IRRADIANCE, STC_TEMPERATURE, relative_power
from telemetry.residuals.measurements import Measurements, Quantity

# With no datasheet, an ordinary module lends its shape and the correction sets the scale.
_ORDINARY_MODULE = Datasheet(v_mp=31.0, i_mp=8.5, v_oc=38.0, i_sc=9.05, cells=60)
# How far b (1/K) and c (per 1000 W/m²) plausibly stray from zero, as fractions of a. Irradiance and temperature
# rise together, so without this a short calibration trades one term for the other and fails in other weather.
_PLAUSIBLE_B = 0.001
_PLAUSIBLE_C = 0.05
_SCATTER = 0.05  # of a sample about the model, set high because neighbouring samples err alike
_OUTLIER = 0.15
_MIN_PROFILE_DAYS = 5


def as_modelled(unit: Unit) -> tuple[Unit, list[str]]:
    """The unit with what can be worked out filled in, and without an impossible datasheet, which gets a note."""
    if unit.module:
        from telemetry.diode import fit_datasheet

        try:
            fit_datasheet(unit.module)
        except ValueError as error:
            return replace(unit, module=None), [f"the datasheet was not used: {error}"]
    return _completed(unit), []


def _completed(unit: Unit) -> Unit:
    """The unit with a missing string size worked out from its nameplate, where that gives a whole number."""
    known = unit.modules_in_series or unit.strings
    if not (unit.module and unit.peak_power and known):
        return unit
    other = unit.peak_power / (unit.module.v_mp * unit.module.i_mp * known)
    if abs(other - round(other)) > 0.02 * other:
        return unit
    return replace(unit, modules_in_series=unit.modules_in_series or round(other), strings=unit.strings or round(other))


def ideal(unit: Unit, samples: Measurements, with_dc: bool) -> dict[Quantity, Array]:
    """W, V and A with no losses. The scale is arbitrary where the unit's datasheet or size is unknown."""
    power = (unit.peak_power or 1.0) * relative_power(samples.irradiance, samples.temperature)
    if not (unit.module or with_dc):
        return {Quantity.POWER: power}
    from telemetry.diode import fit_datasheet

    diode = fit_datasheet(unit.module or _ORDINARY_MODULE)
    voltage, current = diode.max_power_point(samples.irradiance, samples.temperature)
    if unit.module and unit.modules_in_series and unit.strings:
        power = voltage * current * unit.modules_in_series * unit.strings
    elif unit.module:
        power = voltage * current / (unit.module.v_mp * unit.module.i_mp) * (unit.peak_power or 1.0)
    return {
        Quantity.POWER: power,
        Quantity.VOLTAGE: voltage * (unit.modules_in_series or 1),
        Quantity.CURRENT: current * (unit.strings or 1),
    }


@dataclass(frozen=True)
class Correction:
    """healthy = ideal × (a + b (T − 25) + c S / 1000) × a profile over the day."""

    a: float
    b: float
    c: float
    profile: tuple[tuple[float, float], ...] = ()  # seconds into the UTC day, and the factor there

    def factor(self, samples: Measurements) -> Array:
        level = self.a + self.b * (samples.temperature - STC_TEMPERATURE) + self.c * samples.irradiance / STC_IRRADIANCE
        if not self.profile:
            return level
        seconds, factors = np.transpose(self.profile)
        return np.asarray(level * np.interp(samples.time, seconds, factors, period=DAY))

    def scaled(self, by: float) -> "Correction":
        return replace(self, a=self.a * by, b=self.b * by, c=self.c * by)

    @classmethod
    def fit(cls, samples: Measurements, ratio: Array, among: Mask) -> "Correction":
        """Ridge regression of measured / ideal, leaving out the wild samples."""
        usable = among & (np.abs(ratio / np.quantile(ratio[among], 0.5, method="nearest") - 1) <= _OUTLIER)
        warming, suns = samples.temperature[usable] - STC_TEMPERATURE, samples.irradiance[usable] / STC_IRRADIANCE
        terms = np.column_stack([np.ones(suns.size), warming, suns])
        penalty = np.diag([0, _SCATTER / _PLAUSIBLE_B, _SCATTER / _PLAUSIBLE_C]) ** 2
        a, b, c = np.linalg.solve(terms.T @ terms + penalty, terms.T @ ratio[usable]).tolist()
        return cls(a, b, c)

    def with_profile(self, samples: Measurements, ratio: Array, among: Mask) -> "Correction":
        """Adds what repeats by time of day: shade, or a pyranometer that is not quite in the module plane."""
        rest = (ratio / self.factor(samples))[among]
        days, seconds = np.divmod(samples.time[among], DAY)
        hour_of_day = seconds // HOUR
        hours = [hour_of_day == hour for hour in range(24)]
        hours = [hour for hour in hours if np.unique(days[hour]).size >= _MIN_PROFILE_DAYS]
        return replace(self, profile=tuple((float(seconds[h].mean()), float(np.median(rest[h]))) for h in hours))
