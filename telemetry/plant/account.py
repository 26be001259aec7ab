"""A unit's missing energy, by cause. A slot belongs to the first cause that claims it."""

from datetime import date

import numpy as np

from telemetry.arrays import divide
from telemetry.inputs import Array, Mask
from telemetry.plant.group import UnitGroup
from telemetry.results import Fault, Loss

_CAUSES = list(Loss)
_FREE = -1


class Account:
    def __init__(self, group: UnitGroup, row: int, scale: float) -> None:
        self._slots, self._power, self._scale = group.slots, group.power[row], scale
        self._cause = np.full(self._power.size, _FREE, np.int8)
        self._daily: dict[Loss, Array] = {}

    @property
    def free(self) -> Mask:
        return np.asarray(self._cause == _FREE)

    def claimed_by(self, *causes: Loss) -> Mask:
        return np.isin(self._cause, [_CAUSES.index(cause) for cause in causes])

    def claim(self, cause: Loss, slots: Mask) -> Mask:
        """Returns those of the slots that were still free."""
        slots = slots & self.free
        self._cause[slots] = _CAUSES.index(cause)
        return slots

    def charge(self, cause: Loss, slots: Mask, expected: Array) -> float:
        """Claims the free ones among these slots, and returns the Wh by which they fell short of an output."""
        slots = self.claim(cause, slots & np.isfinite(expected))
        return self.add(cause, np.where(slots, expected * self._scale - self._power, 0) * self._slots.hours)

    def spread(self, cause: Loss, fault: Fault, light: Array) -> None:
        """For a fault whose energy is known: the share of it that falls in free slots, by their light."""
        spell = self._slots.within(self._slots.between(fault.start, fault.end))
        shares = divide(np.nan_to_num(light) * spell, np.nansum(light[spell]))
        self.add(cause, (fault.energy_lost or 0) * shares * self.claim(cause, spell))

    def look_for(self, cause: Loss) -> None:
        """So that its total is 0, and not unknown, if none is found."""
        self.add(cause, np.zeros(self._power.size))

    def add(self, cause: Loss, energy: Array) -> float:
        """Wh in each slot, for a loss that lies under the others, as dirt does."""
        daily = np.maximum(self._slots.by_day(energy), 0)
        self._daily[cause] = self._daily.get(cause, 0) + daily
        return float(daily.sum())

    def totals(self) -> dict[Loss, float]:
        """Of the causes that were looked for."""
        if np.isnan(self._scale):
            return {}
        return {cause: round(float(self._daily[cause].sum()), 1) for cause in _CAUSES if cause in self._daily}

    def by_day(self) -> dict[date, dict[Loss, float]]:
        """Only what is not 0."""
        causes = [cause for cause in _CAUSES if cause in self._daily]
        days = ({c: float(lost) for c in causes if (lost := self._daily[c][n])} for n in range(len(self._slots.days)))
        return {day: losses for day, losses in zip(self._slots.days, days, strict=True) if losses}
