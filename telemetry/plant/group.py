"""Units that can be compared, on one grid of time slots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from telemetry.arrays import Indices, column_quantile, divide, first_known, median_of_others, quantile, top
from telemetry.inputs import Array, Mask
from telemetry.physics import STC_TEMPERATURE, relative_power
from telemetry.plant.likeness import families
from telemetry.plant.slots import Slots
from telemetry.samples import Samples

LIT = 0.1  # of full output; in dimmer light units differ for no fault of theirs
_OTHER_ASPECT = 1.2  # between the best and the worst hours against the peers
_NEAR_TOP = 0.97
_NOISE_SHARE = 0.002  # of the plant's usual unit: one that never passes this never ran


@dataclass(frozen=True)
class UnitGroup:
    """The tables have a row for each unit and a column for each slot."""

    units: Sequence[Samples]
    slots: Slots
    power: Array  # W
    scale: Array  # each unit's usual W when the plant is at full output; NaN if it never ran
    output: Array  # power over scale, where the unit ran throughout the slot
    family: Indices  # for each unit, a number that it shares with those that face the same way
    peers: Array  # the median output of the others of its family that ran
    others: Array  # the same of all the others, whichever way they face
    plant: Array  # the median output of all that ran, for each slot
    irradiance: Array
    sun: Array  # power per nameplate W that the weather allows; NaN with no sensor that tells it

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
        others, plant = median_of_others(output), column_quantile(output, 0.5)
        unclipped = np.where(power >= _NEAR_TOP * full[:, None], np.nan, output)
        family = families(slots, output, unclipped, plant, [samples.unit.mount for samples in units])
        peers = _peers(output, family) if np.ptp(family) else others
        return cls(units, slots, power, scale, output, family, peers, others, plant, *_weather(units, slots))

    def with_weather_of(self, units: Sequence[Samples]) -> "UnitGroup":
        """The same units, with other irradiance."""
        if all(new is old for new, old in zip(units, self.units, strict=True)):
            return self
        irradiance, sun = _weather(units, self.slots)
        return replace(self, units=units, irradiance=irradiance, sun=sun)

    def without_peers(self, unfit: Mask) -> "UnitGroup":
        """The same, but no unit is a peer in its `unfit` slots."""
        return replace(self, peers=_peers(np.where(unfit, np.nan, self.output), self.family)) if unfit.any() else self

    @property
    def holds_totals(self) -> bool:
        return self.units[0].holds_totals

    def span(self, first: int, last: int) -> tuple[datetime, datetime]:
        """From the start of one slot to the end of another."""
        return self.units[0].moment(self.slots.start[first]), self.units[0].moment(self.slots.end[last])

    def like(self, row: int) -> Mask:
        """A unit's family, with itself."""
        return np.asarray(self.family == self.family[row])

    def given(self, row: int) -> Array:
        """Like `output`, but through stops too."""
        return np.asarray(self.power[row] / self.scale[row])

    def at_limit(self, row: int) -> Mask:
        """Slots in which a unit may be clipping."""
        return np.asarray(self.power[row] >= (np.inf if self.holds_totals else _NEAR_TOP * top(self.power[row])))

    def keeps_step(self, row: int, among: Mask) -> bool:
        """Whether a unit's ratio to its peers stays level from morning to evening: a finer test than its family."""
        lit = among & (self.peers[row] >= LIT)
        ratios = self.slots.table(np.where(lit, divide(self.output[row], self.peers[row]), np.nan))
        profile = column_quantile(ratios, 0.5)
        return not quantile(profile, 0.9) > _OTHER_ASPECT * quantile(profile, 0.1)

    def sun_gain(self, row: int) -> float:
        """A unit's output for each unit of `sun`, when it does well."""
        return quantile(divide(self.output[row], self.sun[row])[self.output[row] >= 3 * LIT], 0.75)

    def reading(self, row: int, values: Array | Mask | None) -> Array:
        """Any reading of a unit, in the slots."""
        return np.full(self.plant.size, np.nan) if values is None else self.slots.mean(self.units[row], values)

    def air(self, row: int) -> Array:
        """°C. Modules with no sun on them are as cold as the air, so their thermometer stands in."""
        readings = self.units[row].readings
        return first_known(self.reading(row, readings.air_temp), self.reading(row, readings.module_temp))


def _peers(output: Array, family: Indices) -> Array:
    peers = np.empty_like(output)
    for number in np.unique(family):
        peers[family == number] = median_of_others(output[family == number])
    return peers


def _weather(units: Sequence[Samples], slots: Slots) -> tuple[Array, Array]:
    irradiance = np.array([slots.mean(samples, samples.irradiance) for samples in units])
    sun = np.full_like(irradiance, np.nan)
    for row, samples in enumerate(units):
        if samples.sensor:
            temperature = np.nan_to_num(slots.mean(samples, samples.temperature), nan=STC_TEMPERATURE)
            sun[row] = relative_power(irradiance[row], temperature)
    return irradiance, sun


def _usual_ratio(values: Array, reference: Array, slots: Slots) -> float:
    """The median day's, in which each day counts by its light."""
    ratios, light = slots.ratio_by_day(values, reference), slots.by_day(reference)
    known = np.isfinite(ratios)
    return (
        float(np.quantile(ratios[known], 0.5, weights=light[known], method="inverted_cdf")) if known.any() else np.nan
    )
