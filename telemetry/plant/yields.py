"""The yields, losses and performance ratios of IEC 61724."""

from collections.abc import Mapping
from datetime import date
from typing import TypeVar

import numpy as np

from telemetry.arrays import or_none, ratio_of_sums, total
from telemetry.inputs import Array, Mask
from telemetry.physics import STC_IRRADIANCE, relative_power
from telemetry.results import Day
from telemetry.samples import Samples

_PLAUSIBLE_PR = (0.005, 2.0)

_Period = TypeVar("_Period", bound=Day)


class Yields:
    """One unit's figures over any rows. Each ratio or loss takes only the samples that have both of its terms."""

    def __init__(self, samples: Samples, shaded: Mask) -> None:
        self._samples = samples
        per_watt = samples.hours / (samples.unit.peak_power or np.nan)
        self._energy = samples.power * samples.hours
        self._reference = samples.irradiance * samples.hours / STC_IRRADIANCE
        self._corrected = relative_power(samples.irradiance, samples.temperature) * samples.hours
        self._final = samples.power * per_watt
        # DC under AC is that of only some of the inverter's inputs.
        whole = not np.nansum(samples.dc_power - samples.power) < -0.02 * np.nansum(samples.power)
        self._array = samples.dc_power * (per_watt if whole else np.nan)
        self._unshaded = np.where(shaded, np.nan, self._final)

    def over(self, kind: type[_Period], periods: Mapping[date, slice], ratios: Mapping[date, float]) -> list[_Period]:
        return [self._figures(kind, day, rows, ratios.get(day, np.nan)) for day, rows in periods.items()]

    def _figures(self, kind: type[_Period], day: date, rows: slice, ratio: float) -> _Period:
        reference, array, final = self._reference[rows], self._array[rows], self._final[rows]
        has_ac = not self._samples.is_input
        return kind(
            day,
            self._samples.unit.id,
            energy=total(self._energy[rows]),
            pr=or_none(self._pr(rows, self._reference)),
            ratio=or_none(ratio),
            corrected_pr=or_none(self._pr(rows, self._corrected)),
            reference_yield=total(reference),
            array_yield=total(array),
            final_yield=total(final) if has_ac else None,
            capture_loss=total(reference - array),
            system_loss=total(array - final) if has_ac else None,
        )

    def is_mis_scaled(self) -> bool:
        """Power follows the sun at a level that no fault explains: kW were taken for W, or the nameplate is wrong."""
        pr = self._pr(slice(None), self._reference)
        if np.isnan(pr) or _PLAUSIBLE_PR[0] <= pr <= _PLAUSIBLE_PR[1]:
            return False
        paired = np.isfinite(self._final + self._reference)
        power, irradiance = self._samples.power[paired], self._samples.irradiance[paired]
        return bool(np.ptp(power) and np.ptp(irradiance) and np.corrcoef(power, irradiance)[0, 1] > 0.9)

    def _pr(self, rows: slice, reference: Array) -> float:
        return ratio_of_sums(self._unshaded[rows], reference[rows])


def months_of(days: Mapping[date, slice]) -> dict[date, slice]:
    months: dict[date, slice] = {}
    for day, rows in days.items():
        first = day.replace(day=1)
        months[first] = slice(months.get(first, rows).start, rows.stop)
    return months
