"""What a unit should have given in each slot, by each kind of evidence. All is in the unit's `output`."""

from dataclasses import dataclass

import numpy as np

from telemetry.arrays import column_quantile, divide, filled, first_known, moving_quantile, quantile
from telemetry.inputs import Array, Mask
from telemetry.plant.group import LIT, UnitGroup
from telemetry.results import Reference

_NEARBY_DAYS = 10
_FLAT = 0.005  # the change of output from slot to slot, under a limit


@dataclass(frozen=True)
class Expectation:
    """NaN where the evidence is missing. Each is for the unit as it then was: with its dirt, age and lasting faults."""

    reference: Reference
    by_sun: Array
    by_peers: Array
    by_habit: Array  # the plant's usual output at that time of day
    scale: float  # W at an output of 1

    @classmethod
    def of(cls, group: UnitGroup, row: int, habit: Array, excused: Mask, least_pr: float) -> "Expectation":
        samples, slots = group.units[row], group.slots
        output, peers = np.where(excused, np.nan, group.output[row]), group.peers[row]
        reference = samples.sensor or (Reference.PEERS if np.isfinite(peers).any() else Reference.OWN_PAST)
        if np.isnan(group.scale[row]):
            return cls(reference, *_never_ran(group, row, habit, least_pr))
        is_held = group.at_limit(row) | (np.abs(np.diff(output, prepend=np.nan)) < _FLAT * output)

        def at_recent_level(evidence: Array, share: float) -> Array:
            ratios = np.where(~is_held & (evidence >= 2 * LIT), divide(output, evidence), np.nan)
            days = column_quantile(slots.table(ratios).T, 0.5)
            levels = filled(moving_quantile(days, share, _NEARBY_DAYS))
            return np.asarray(evidence * np.nan_to_num(levels, nan=quantile(divide(output, evidence), 0.5))[slots.day])

        # Limits and snow lower whole days against the sun, and the peers share them.
        by_sun, by_peers = at_recent_level(group.sun[row], 0.7), at_recent_level(peers, 0.5)
        return cls(reference, by_sun, by_peers, first_known(group.others[row], habit), float(group.scale[row]))

    @property
    def alone(self) -> Array:
        """For a loss that the unit has by itself. The peers then tell most, since they share its clouds."""
        return first_known(self.by_peers, self.by_sun, self.by_habit)

    @property
    def shared(self) -> Array:
        """For a loss that the peers may have too."""
        return first_known(self.by_sun, np.fmax(self.by_peers, self.by_habit))


def _never_ran(group: UnitGroup, row: int, habit: Array, least_pr: float) -> tuple[Array, Array, Array, float]:
    """A unit with no level of its own is taken to be as good as the others, or else just acceptable."""
    peak_powers = np.array([samples.unit.peak_power or np.nan for samples in group.units])
    per_watt = quantile(group.scale / peak_powers, 0.5)
    per_watt = per_watt if np.isfinite(per_watt) else least_pr
    return group.sun[row] * least_pr / (per_watt or 1), group.others[row], habit, float(peak_powers[row] * per_watt)
