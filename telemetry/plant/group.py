"""Units that can be compared, on one grid of time slots."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from telemetry.arrays import column_quantile, divide, median_of_others, quantile, ratio_of_sums, top
from telemetry.inputs import Array, Mask
from telemetry.physics import STC_TEMPERATURE, relative_power
from telemetry.plant.slots import Slots
from telemetry.samples import Samples

LIT = 0.1  # of full output; in dimmer light units differ for no fault of theirs
_OTHER_ASPECT = 1.2  # between the best and the worst hours against the peers
_NOISE_SHARE = 0.002  # of the plant's usual unit: one that never passes this never ran


@dataclass(frozen=True)
class UnitGroup:
    """The tables have a row for each unit and a column for each slot."""

    units: Sequence[Samples]
    slots: Slots
    power: Array  # W
    scale: Array  # each unit's usual W when the plant is at full output; NaN if it never ran
    output: Array  # power over scale, where the unit ran throughout the slot
    peers: Array  # the median output of the others that ran
    plant: Array  # the median output of all that ran, for each slot
    irradiance: Array
    sun: Array  # power per nameplate W that the weather allows

    @classmethod
    def of(cls, units: Sequence[Samples]) -> "UnitGroup":
        slots = Slots.covering(units)
        power = np.array([slots.mean(samples, samples.power) for samples in units])
        ran = np.array([slots.mean(samples, samples.idle) < 0.01 for samples in units])
        full = np.array([samples.full_power for samples in units])
        ran[full < _NOISE_SHARE * np.median(full)] = False
        running = np.where(ran, power, np.nan)
        rough = column_quantile(divide(running, full[:, None]), 0.5)
        scale = np.array([_usual_ratio(row, rough, slots) for row in running])
        output = divide(running, scale[:, None])
        if not units[0].holds_totals:
            # A stop in good light spoils the slots beside it too: the unit ran for only part of them.
            stopped = ~ran & np.isfinite(power) & (rough >= LIT)
            output[np.roll(stopped, 1, axis=1) | np.roll(stopped, -1, axis=1)] = np.nan
        irradiance = np.array([slots.mean(samples, samples.irradiance) for samples in units])
        temperature = np.array([slots.mean(samples, samples.temperature) for samples in units])
        sun = relative_power(irradiance, np.nan_to_num(temperature, nan=STC_TEMPERATURE))
        peers, plant = median_of_others(output), column_quantile(output, 0.5)
        return cls(units, slots, power, scale, output, peers, plant, irradiance, sun)

    @property
    def holds_totals(self) -> bool:
        return self.units[0].holds_totals

    def span(self, first: int, last: int) -> tuple[datetime, datetime]:
        """From the start of one slot to the end of another."""
        return self.units[0].moment(self.slots.start[first]), self.units[0].moment(self.slots.end[last])

    def at_limit(self, row: int) -> Mask:
        """Slots in which a unit may be clipping."""
        return np.asarray(self.power[row] >= (np.inf if self.holds_totals else 0.97 * top(self.power[row])))

    def faces_as_peers(self, row: int, among: Mask) -> bool:
        """Whether a unit's ratio to its peers stays level from morning to evening."""
        lit = among & (self.peers[row] >= LIT)
        ratios = self.slots.table(np.where(lit, divide(self.output[row], self.peers[row]), np.nan))
        profile = column_quantile(ratios, 0.5)
        return not quantile(profile, 0.9) > _OTHER_ASPECT * quantile(profile, 0.1)

    def sun_gain(self, row: int) -> float:
        """A unit's output for each unit of `sun`, when it does well."""
        return quantile(divide(self.output[row], self.sun[row])[self.output[row] >= 3 * LIT], 0.75)


def _usual_ratio(values: Array, reference: Array, slots: Slots) -> float:
    """The median day's, in which each day counts by its light."""
    days = np.array(
        [(ratio_of_sums(values[day], reference[day]), np.nansum(reference[day])) for day in slots.days.values()]
    )
    ratios, light = days[np.isfinite(days[:, 0])].T
    return float(np.quantile(ratios, 0.5, weights=light, method="inverted_cdf")) if ratios.size else np.nan
