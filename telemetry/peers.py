"""Units compared with one another."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from telemetry.samples import Samples
from telemetry.yields import daily_energy


def daily_ratios(plant: Sequence[Samples], day: date) -> dict[str, float]:
    """Each unit's specific yield over the best unit's, by id. If no unit has a nameplate, all count as equal."""
    rated = [samples for samples in plant if samples.unit.peak_power] or plant
    yields = [
        (samples, energy / _size(samples))
        for samples in rated
        if day in samples.days and (energy := daily_energy(samples, samples.days[day])) is not None
    ]
    if len(yields) < 2:
        return {}
    reference, _ = max(yields, key=lambda entry: entry[1])
    ratios = {s.unit.id: ratio for s, _ in yields if (ratio := _ratio(s, reference, day)) is not None}
    # A unit with a gap has the lower total, and may still be the better one.
    return {unit: ratio / max(ratios.values()) for unit, ratio in ratios.items()}


def _ratio(samples: Samples, reference: Samples, day: date) -> float | None:
    """Specific yield against the reference's, over the time that both logged."""
    rows = samples.days[day]
    time, power, hours = samples.time[rows], samples.power[rows], samples.hours[rows]
    theirs = np.searchsorted(reference.time, time, side="right") - 1
    covered = (theirs >= 0) & (time < reference.time[theirs] + reference.hours[theirs] * 3600)
    both = covered & np.isfinite(power) & np.isfinite(reference.power[theirs])
    reference_yield = reference.power[theirs[both]] @ hours[both] / _size(reference)
    return float(power[both] @ hours[both] / _size(samples) / reference_yield) if reference_yield > 0 else None


def _size(samples: Samples) -> float:
    return samples.unit.peak_power or 1.0
