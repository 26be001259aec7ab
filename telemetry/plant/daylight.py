"""When a plant usually produces, learned from its own log: neither the site nor the clock need be right."""

import numpy as np

from telemetry.arrays import column_quantile
from telemetry.inputs import Array
from telemetry.plant.group import LIT
from telemetry.plant.slots import Slots

_NEARBY_DAYS = 7


class Daylight:
    def __init__(self, slots: Slots, output: Array) -> None:
        self._slots = slots
        table = np.nan_to_num(slots.table(output))
        productive = table.max(axis=1) >= LIT
        self._midnights = slots.start[[day.start for day in slots.days.values()]][productive]
        table = table[productive]
        self._profiles = np.array(
            [
                column_quantile(table[max(day - _NEARBY_DAYS, 0) : day + _NEARBY_DAYS + 1], 0.5)
                for day in range(len(table))
            ]
        )

    def usual_output(self, times: Array) -> Array:
        """The median output at these times of day on the productive days nearby; NaN if there were none."""
        if not self._midnights.size:
            return np.full(times.size, np.nan)
        days = np.maximum(np.searchsorted(self._midnights, times, side="right") - 1, 0)
        return np.asarray(self._profiles[days, self._slots.column(times)])
