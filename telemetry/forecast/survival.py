"""Times between failures as a Weibull distribution."""

from dataclasses import dataclass

import numpy as np

from telemetry.forecast.weibull import NotEnoughDataError, fit_weibull
from telemetry.inputs import Array, Mask

_LEAST_FAILURES = 3


@dataclass(frozen=True)
class Survival:
    """A shape over 1 is wear, 1 is chance, and under 1 is early failure. By the age `scale`, 63 % have failed."""

    shape: float
    scale: float

    def chance(self, age: float, within: float) -> float:
        """Of failing within this time, for an asset that has lasted to this age."""
        before, after = np.minimum(np.array([age, age + within]) / self.scale, np.exp(600 / max(self.shape, 1)))
        if before == after:
            return float(within > 0)  # So far past the scale that the hazard would overflow.
        return float(-np.expm1(before**self.shape - after**self.shape))


def fit_survival(durations: Array, failed: Mask) -> Survival:
    """Where not `failed`, the asset was still running after that time. Raises NotEnoughDataError."""
    durations, failed = durations[durations > 0], failed[durations > 0]
    if failed.sum() < _LEAST_FAILURES or np.ptp(durations[failed]) == 0:
        raise NotEnoughDataError(
            f"a fit needs {_LEAST_FAILURES} times to failure that are not all alike, and there are {failed.sum()}"
        )
    shape, [log_scale] = fit_weibull(durations, np.ones((durations.size, 1)), failed)
    return Survival(shape, float(np.exp(log_scale)))
