"""The readings of simulated inverters."""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

_STEP = timedelta(minutes=5)
_SYSTEM_EFFICIENCY = 0.96
_POWER_PER_KELVIN = -0.004
_NOISE = 0.01


@dataclass(frozen=True)
class InverterFault:
    unit: str
    start: datetime
    end: datetime
    loss: float  # A fraction; 1 is an outage.


def write_inverter_log(
    path: Path, peak_power: Mapping[str, float], midnight: datetime, days: int, faults: Sequence[InverterFault]
) -> None:
    """A plain log of `days` days with passing clouds, for units with these nameplates in W."""
    random = np.random.default_rng(0)
    times = [midnight + step * _STEP for step in range(timedelta(days=days) // _STEP)]
    hours = np.array([time.hour + time.minute / 60 for time in times])
    irradiance = 950 * np.sin(np.pi * (hours - 6) / 12).clip(0) * _clouds(len(times), random)
    module_temp = 20 + 0.026 * irradiance + random.normal(0, 0.5, len(times))
    specific_power = _SYSTEM_EFFICIENCY * irradiance / 1000 * (1 + _POWER_PER_KELVIN * (module_temp - 25))
    with path.open("w", newline="", encoding="utf-8") as file:
        log = csv.writer(file)
        log.writerow(["time", "unit", "irradiance", "module_temp", "ac_power"])
        for unit, peak in peak_power.items():
            power = peak * specific_power * random.normal(1, _NOISE, len(times))
            for fault in faults:
                power[[fault.unit == unit and fault.start <= time < fault.end for time in times]] *= 1 - fault.loss
            stamps = (time.isoformat() for time in times)
            for stamp, *values in zip(stamps, irradiance, module_temp, power, strict=True):
                log.writerow([stamp, unit, *(f"{value:.1f}" for value in values)])


def _clouds(samples: int, random: np.random.Generator) -> NDArray[np.float64]:
    """The share of the sun that gets through."""
    cover = np.convolve(random.random(samples) < 0.01, np.hanning(9), mode="same")
    return np.asarray(1 - 0.7 * cover.clip(0, 1))
