"""How near an asset is to failing, from its age and the weather that it has stood in."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from telemetry.arrays import r_squared
from telemetry.forecast.hours import Span
from telemetry.forecast.network import Network, fit_network
from telemetry.forecast.weibull import NotEnoughDataError
from telemetry.inputs import Array, Readings

_WEATHER = ("humidity", "wind_speed", "irradiance")
_LEAST_FAILURES = 8
_MOST_FAILURES = 1000  # The latest; more would only take longer.
_AGES = np.linspace(0.1, 1.0, 10)  # Where each life is sampled, as shares of its length.
_LOGGED = 0.5  # The share of a life that must have weather.
_REPLACED_AT = 0.693


def wear_target(age: Array, time_to_failure: float, shape: float) -> Array:
    return np.where(age >= time_to_failure, 1.0, -np.expm1(-((age / (_REPLACED_AT * time_to_failure)) ** shape)))


class Exposure:
    """Mean weather over any span. NaN where most of the span was not logged."""

    def __init__(self, weather: Readings) -> None:
        self.inputs = [name for name in _WEATHER if getattr(weather, name) is not None]
        self._time = weather.time
        self._step = float(np.median(np.diff(weather.time))) if weather.time.size > 1 else 0.0
        values = np.array([getattr(weather, name) for name in self.inputs]).reshape(len(self.inputs), weather.time.size)
        self._sums, self._counts = (
            np.cumsum(np.pad(each.T, ((1, 0), (0, 0))), axis=0) for each in (np.nan_to_num(values), np.isfinite(values))
        )

    def since(self, start: float, ages: Array) -> Array:
        """A row for each age: that age, then the mean of each input up to it."""
        first, last = np.searchsorted(self._time, start), np.searchsorted(self._time, start + ages)
        counts = self._counts[last] - self._counts[first]
        logged = (counts > 0) & (counts * self._step >= _LOGGED * ages[:, None])
        return np.column_stack([ages, (self._sums[last] - self._sums[first]) / np.where(logged, counts, np.nan)])


@dataclass(frozen=True)
class WearModel:
    """Both R² are on the last quarter of the failures, which neither network was fitted to."""

    exposure: Exposure
    network: Network
    r_squared: float
    age_only_r_squared: float

    @property
    def is_useful(self) -> bool:
        return self.r_squared > max(self.age_only_r_squared, 0)

    def wear(self, start: float, age: float, ahead: float = 0) -> float | None:
        """0 is new and 1 is failing, `ahead` seconds from now if the weather stays as it has been."""
        inputs = self.exposure.since(start, np.array([age]))
        inputs[0, 0] += ahead
        return float(np.clip(self.network.predict(inputs)[0], 0, 1)) if np.isfinite(inputs).all() else None


def fit_wear(lives: Sequence[Span], weather: Readings, shape: float) -> WearModel:
    """Each life ended in a failure. Raises NotEnoughDataError."""
    exposure = Exposure(weather)
    if not exposure.inputs:
        raise NotEnoughDataError("the weather model needs a log of humidity, wind speed or irradiance")
    tables = []
    for start, end in sorted(lives, key=lambda life: life[1])[-_MOST_FAILURES:]:
        ages = _AGES * (end - start)
        table = np.column_stack([exposure.since(start, ages), wear_target(ages, end - start, shape)])
        if np.isfinite(table[-1]).all():
            tables.append(table[np.isfinite(table).all(axis=1)])
    if len(tables) < _LEAST_FAILURES:
        raise NotEnoughDataError(
            f"the weather model needs {_LEAST_FAILURES} dated failures with the weather logged since the repair"
            f" before, and there are {len(tables)}"
        )
    split = len(tables) * 3 // 4
    early, late = np.vstack(tables[:split]), np.vstack(tables[split:])
    network, age_only = fit_network(early[:, :-1], early[:, -1]), fit_network(early[:, :1], early[:, -1])
    scores = (
        r_squared(late[:, -1], each.predict(late[:, : len(each.least)]).clip(0, 1)) for each in (network, age_only)
    )
    return WearModel(exposure, network, *scores)
