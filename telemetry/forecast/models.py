"""Three ways to tell a unit's output from the weather. Each gives what to expect, and a floor for alarms."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from telemetry.forecast.hours import Hours
from telemetry.forecast.network import Network, fit_network
from telemetry.forecast.weibull import fit_weibull, weibull_quantile
from telemetry.inputs import Array
from telemetry.physics import STC_TEMPERATURE, ZERO_CELSIUS

SHORTFALL = 0.4  # Of the expected output, for an hour to count towards a warning.

_RARE = 0.001  # The share of healthy hours under the Weibull bound.
_HIGHEST_BOUND = 0.8  # Of the median. Dirt and the seasons can cost less than this, and are no failure.
_FOR_OWN_BOUND = 8  # Samples of an hour of the day.
_INPUTS = ("irradiance", "module_temp", "air_temp", "inverter_temp", "time")  # Time stands for the running hours.


@dataclass(frozen=True)
class Regression:
    """P = a + b G + c G T, by least squares."""

    coefficients: list[float]

    @classmethod
    def fit(cls, hours: Hours) -> Regression:
        return cls(np.linalg.lstsq(cls._terms(hours), hours.power, rcond=None)[0].tolist())

    def expected(self, hours: Hours) -> Array:
        return self._terms(hours) @ np.array(self.coefficients, np.float64)

    def floor(self, hours: Hours) -> Array:
        return (1 - SHORTFALL) * self.expected(hours)

    @staticmethod
    def _terms(hours: Hours) -> Array:
        return np.column_stack(
            [np.ones(len(hours)), hours.irradiance, hours.irradiance * (hours.temperature - STC_TEMPERATURE)]
        )


@dataclass(frozen=True)
class WeibullEyring:
    """Output is Weibull with the scale exp(A + B/T + C R + D R/T) / T, where R = ln G."""

    shape: float
    coefficients: list[float]
    bounds: list[float]  # As shares of the scale, for each hour of the day.

    @classmethod
    def fit(cls, hours: Hours) -> WeibullEyring:
        terms, values = cls._terms(hours), hours.power * (hours.temperature + ZERO_CELSIUS)
        shape, coefficients = fit_weibull(values, terms)
        shares = values / np.exp(terms @ coefficients)
        bounds = []
        for hour in range(24):
            own = shares[hours.of_day == hour]
            bound = weibull_quantile(shape, _RARE)
            if own.size >= _FOR_OWN_BOUND:
                own_shape, [log_scale] = fit_weibull(own, np.ones((own.size, 1)))
                bound = float(np.exp(log_scale)) * weibull_quantile(own_shape, _RARE)
            bounds.append(bound)
        return cls(shape, coefficients.tolist(), bounds)

    def scale(self, hours: Hours) -> Array:
        scale: Array = np.exp(self._terms(hours) @ np.array(self.coefficients)) / (hours.temperature + ZERO_CELSIUS)
        return scale

    def expected(self, hours: Hours) -> Array:
        return self.scale(hours) * weibull_quantile(self.shape, 0.5)

    def floor(self, hours: Hours) -> Array:
        bound = self.scale(hours) * np.array(self.bounds)[hours.of_day.astype(int)]
        return np.clip(self.expected(hours) * _HIGHEST_BOUND, None, bound)

    @staticmethod
    def _terms(hours: Hours) -> Array:
        light, coolness = np.log(hours.irradiance), 1 / (hours.temperature + ZERO_CELSIUS)
        return np.column_stack([np.ones(len(hours)), coolness, light, light * coolness])


@dataclass(frozen=True)
class Neural:
    """NaN for an hour that lacks one of its inputs."""

    inputs: list[str]
    network: Network

    @classmethod
    def fit(cls, hours: Hours) -> Neural:
        inputs = [name for name in _INPUTS if np.isfinite(getattr(hours, name)).mean() > 0.9]
        columns = _columns(hours, inputs)
        known = np.isfinite(columns).all(axis=1)
        return cls(inputs, fit_network(columns[known], hours.power[known]))

    def expected(self, hours: Hours) -> Array:
        return self.network.predict(_columns(hours, self.inputs))

    def floor(self, hours: Hours) -> Array:
        return (1 - SHORTFALL) * self.expected(hours)


def _columns(hours: Hours, names: list[str]) -> Array:
    return np.column_stack([getattr(hours, name) for name in names])
