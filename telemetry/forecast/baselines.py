"""A unit's three models, each scored on later hours than it was fitted to."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from telemetry.arrays import r_squared
from telemetry.forecast.hours import Hours
from telemetry.forecast.models import Neural, Regression, WeibullEyring
from telemetry.forecast.runs import in_long_runs, is_low
from telemetry.forecast.weibull import NotEnoughDataError
from telemetry.inputs import Array

_LEAST_HOURS = 100
_LEAST_R_SQUARED = 0.8  # Under this the sensor does not tell the unit's output, and any alarm would be chance.


class Model(StrEnum):
    """The kinds of baseline. docs/early-warning.md describes each."""

    REGRESSION = "regression"
    WEIBULL_EYRING = "weibull_eyring"
    NEURAL = "neural"


@dataclass(frozen=True)
class Score:
    """How well a baseline foretells hours that it was not fitted to."""

    r_squared: float
    error: float  # Root mean square, as a fraction of the mean output.


@dataclass(frozen=True)
class Baselines:
    """Three models of a unit's healthy output, with how well each did on hours that it was not fitted to."""

    regression: Regression
    weibull_eyring: WeibullEyring
    neural: Neural
    scores: dict[Model, Score]
    fitted_hours: int
    tested_hours: int
    tested_from: float  # Unix seconds

    @property
    def used(self) -> list[Model]:
        """The models that may raise alarms, the best first: the regression only if no other does as well."""
        bar = self.scores[Model.REGRESSION].error
        sound = [name for name, s in self.scores.items() if s.error <= bar and s.r_squared >= _LEAST_R_SQUARED]
        better = [name for name in sound if name is not Model.REGRESSION]
        return sorted(better or sound, key=lambda name: self.scores[name].error)

    def judge(self, hours: Hours) -> tuple[Array, Array]:
        """The expected output and the highest floor. The regression steps in where a sensor of the others is lost."""
        expected = floor = np.full(len(hours), np.nan)
        for name in self.used:
            model = getattr(self, name)
            expected = np.where(np.isnan(expected), model.expected(hours), expected)
            floor = np.fmax(floor, model.floor(hours))
        expected = np.where(np.isnan(expected), self.regression.expected(hours), expected)
        return expected, np.where(np.isnan(floor), self.regression.floor(hours), floor) if self.used else floor


def train(healthy: Hours) -> Baselines:
    """Fit to the first three quarters of the hours, and score on the last. Raises NotEnoughDataError."""
    if len(healthy) >= _LEAST_HOURS:
        # A fault that nobody has found yet must not be learned either.
        rough = Regression.fit(healthy[: len(healthy) * 3 // 4])
        healthy = healthy[~in_long_runs(healthy.time, is_low(healthy, rough.floor(healthy)))]
    if len(healthy) < _LEAST_HOURS:
        raise NotEnoughDataError(
            f"a baseline needs {_LEAST_HOURS} fault-free daylight hours (about 10 days) with power and irradiance"
            f" logged at least hourly, and there are {len(healthy)}"
        )
    split = len(healthy) * 3 // 4
    early, late = healthy[:split], healthy[split:]
    plain, eyring, neural = Regression.fit(early), WeibullEyring.fit(early), Neural.fit(early)
    forecasts = plain.expected(late), eyring.expected(late), neural.expected(late)
    scores = {name: _score(late.power, each, forecasts[0]) for name, each in zip(Model, forecasts, strict=True)}
    return Baselines(plain, eyring, neural, scores, len(early), len(late), float(late.time[0]))


def _score(actual: Array, expected: Array, stand_in: Array) -> Score:
    expected = np.where(np.isnan(expected), stand_in, expected)
    return Score(r_squared(actual, expected), float(np.sqrt(np.mean((actual - expected) ** 2)) / actual.mean()))
