"""Each day's energy and performance ratio, and the alarm on a low one."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from telemetry.inputs import Mask
from telemetry.physics import STC_IRRADIANCE, performance_ratio
from telemetry.results import Fault, FaultKind
from telemetry.samples import Samples

# Inverters are inefficient in dim light, so a dark day, or a sliver of a day, says nothing about health.
_MIN_INSOLATION = 1000.0  # Wh/m²
_MIN_DAYLIGHT = 3.0  # hours
_DAYLIGHT = 50.0  # W/m²
_PLAUSIBLE_PR = (0.005, 2.0)


@dataclass(frozen=True)
class _Totals:
    energy: float  # Wh
    insolation: float  # Wh/m²
    daylight: float  # hours

    def pr(self, peak_power: float) -> float | None:
        return performance_ratio(self.energy, self.insolation, peak_power) if self.insolation > 0 else None


def daily_energy(samples: Samples, day: slice) -> float | None:
    """Wh over the part of the day that was logged."""
    energies = samples.power[day] * samples.hours[day]
    return None if np.isnan(energies).all() else float(np.nansum(energies))


def daily_pr(samples: Samples, day: slice) -> float | None:
    return _totals(samples, day).pr(samples.unit.peak_power) if samples.unit.peak_power else None


def is_mis_scaled(samples: Samples) -> bool:
    """Power follows the sun, but at a level that no fault explains: kW were taken for W, or the nameplate is wrong."""
    pr = daily_pr(samples, slice(None))
    if pr is None or _PLAUSIBLE_PR[0] <= pr <= _PLAUSIBLE_PR[1]:
        return False
    paired = np.isfinite(samples.power + samples.irradiance)
    power, irradiance = samples.power[paired], samples.irradiance[paired]
    return bool(np.ptp(power) and np.ptp(irradiance) and np.corrcoef(power, irradiance)[0, 1] > 0.9)


def find_low_pr(samples: Samples, min_pr: float) -> Iterator[Fault]:
    """A fault for each run of days under `min_pr`. A day that cannot be judged neither starts nor ends one."""
    if not (peak_power := samples.unit.peak_power):
        return
    totals = [(day, _totals(samples, day)) for day in samples.days.values()]
    judged = [(day, t) for day, t in totals if t.insolation >= _MIN_INSOLATION and t.daylight >= _MIN_DAYLIGHT]
    for low, group in groupby(judged, key=lambda entry: _is_low(samples, entry[0], peak_power, min_pr)):
        if not low:
            continue
        run = list(group)
        energy, insolation = sum(t.energy for _, t in run), sum(t.insolation for _, t in run)
        pr = performance_ratio(energy, insolation, peak_power)
        start, end = samples.span(run[0][0].start, run[-1][0].stop - 1)
        period = "for a day" if len(run) == 1 else f"over {len(run)} days"
        yield Fault(
            FaultKind.LOW_PR,
            samples.unit.id,
            start,
            end,
            count=None,
            energy_lost=min_pr * peak_power * insolation / STC_IRRADIANCE - energy,
            detail=f"The performance ratio was {pr:.3f} {period}, under the limit of {min_pr:g}.",
        )


def _is_low(samples: Samples, day: slice, peak_power: float, min_pr: float) -> bool:
    """Clipping lowers the ratio by design, so the day must be low without its clipped samples too."""
    ratios = (_totals(samples, day, among).pr(peak_power) for among in (True, ~samples.clipped[day]))
    return all(pr is not None and pr < min_pr for pr in ratios)


def _totals(samples: Samples, day: slice, among: Mask | bool = True) -> _Totals:
    """Sums over the samples that have both power and irradiance, so that a gap in either costs nothing."""
    power, irradiance, hours = samples.power[day], samples.irradiance[day], samples.hours[day]
    paired = np.isfinite(power) & np.isfinite(irradiance) & among
    return _Totals(
        energy=float(power[paired] @ hours[paired]),
        insolation=float(irradiance[paired] @ hours[paired]),
        daylight=float(hours[paired & (irradiance >= _DAYLIGHT)].sum()),
    )
