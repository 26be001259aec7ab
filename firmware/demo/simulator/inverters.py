"""The readings of simulated inverters."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

_STEP = timedelta(minutes=10)
_SYSTEM_EFFICIENCY = 0.96
_POWER_PER_KELVIN = -0.004  # Its own physics, so that an error in the diagnosis's does not cancel out.
_NOISE = 0.01


@dataclass(frozen=True)
class InverterFault:
    unit: str
    start: datetime
    end: datetime
    loss: float  # A fraction; 1 is an outage.


def inverter_readings(
    peak_power: Mapping[str, float], midnight: datetime, days: int, faults: Sequence[InverterFault]
) -> Iterator[tuple[datetime, dict[str, float], dict[str, float]]]:
    """The time, the weather and each unit's power, under passing clouds, for units with these nameplates in W."""
    random = np.random.default_rng(0)
    times = [midnight + step * _STEP for step in range(timedelta(days=days) // _STEP)]
    hours = np.array([time.hour + time.minute / 60 for time in times])
    irradiance = 950 * np.sin(np.pi * (hours - 6) / 12).clip(0) * _clouds(len(times), random)
    module_temp = 20 + 0.026 * irradiance + random.normal(0, 0.5, len(times))
    specific_power = _SYSTEM_EFFICIENCY * irradiance / 1000 * (1 + _POWER_PER_KELVIN * (module_temp - 25))
    for time, sun, warmth, specific in zip(times, irradiance, module_temp, specific_power, strict=True):
        powers = {unit: peak * specific * random.normal(1, _NOISE) for unit, peak in peak_power.items()}
        for fault in faults:
            powers[fault.unit] *= 1 - fault.loss * (fault.start <= time < fault.end)
        yield time, {"irradiance": sun, "module_temp": warmth}, powers


def _clouds(samples: int, random: np.random.Generator) -> NDArray[np.float64]:
    """The share of the sun that gets through."""
    cover = np.convolve(random.random(samples) < 0.01, np.hanning(9), mode="same")
    return np.asarray(1 - 0.7 * cover.clip(0, 1))
