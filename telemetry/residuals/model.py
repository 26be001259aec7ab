"""The power that a healthy unit gives, calibrated on its own readings."""

from dataclasses import dataclass

import numpy as np

from telemetry.inputs import Array
from telemetry.physics import STC_IRRADIANCE, STC_TEMPERATURE, relative_power

# How far b (1/K) and c (per 1000 W/m²) plausibly stray from zero, as fractions of a. Irradiance and temperature
# rise together, so without this a short calibration trades one term for the other and fails in other weather.
_PLAUSIBLE_B = 0.001
_PLAUSIBLE_C = 0.05
_SCATTER = 0.05  # of a sample about the model, set high because neighbouring samples err alike
_OUTLIER = 0.15  # of power


@dataclass(frozen=True)
class PowerModel:
    """P = relative_power × (a + b (T − 25) + c S / 1000), with a and c in W and b in W/K."""

    a: float
    b: float
    c: float

    def power(self, irradiance: Array, temperature: Array) -> Array:
        """W, from W/m² and the module's °C."""
        return relative_power(irradiance, temperature) * (_terms(irradiance, temperature) @ [self.a, self.b, self.c])

    @classmethod
    def fit(cls, irradiance: Array, temperature: Array, power: Array) -> "PowerModel":
        """Ridge regression on samples taken in good sun, leaving out the wild ones."""
        rating = power / relative_power(irradiance, temperature)
        typical = np.quantile(rating, 0.5, method="nearest")
        usable = np.abs(rating / typical - 1) <= _OUTLIER
        terms = _terms(irradiance[usable], temperature[usable])
        penalty = np.diag([0, _SCATTER / _PLAUSIBLE_B, _SCATTER / _PLAUSIBLE_C]) ** 2
        a, b, c = np.linalg.solve(terms.T @ terms + penalty, terms.T @ rating[usable])
        return cls(float(a), float(b), float(c))


def _terms(irradiance: Array, temperature: Array) -> Array:
    return np.column_stack([np.ones(irradiance.size), temperature - STC_TEMPERATURE, irradiance / STC_IRRADIANCE])
