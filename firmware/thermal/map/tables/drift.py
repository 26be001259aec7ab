"""How far the GPS is off. Its error changes slowly, so one table that is known again tells it for the next ones."""

import math
from collections import deque

import numpy as np

from firmware.thermal.map.ground import Pair, Points, gps_reach

_FORGETS = 300.0  # Seconds.
_USUAL_GAP = 30.0  # Seconds that are assumed between frames with no time.
_AIM = 0.4  # Metres: what the gimbal and the height add, for a whole table.
_JUMP = 4.0  # The cost of an error that is suddenly another.
_REMEMBERED = 256


class Drift:
    """Costs are negative logarithms of odds, here and wherever tables are compared."""

    def __init__(self, gps_error: float, *, against_layout: bool = False) -> None:
        # A survey has the GPS's error, half of it on each axis. The map has it too, and a layout does not.
        self._gps_error, self._variance = gps_error, gps_error**2 / (2 if against_layout else 1) + _AIM**2
        self._measured: deque[tuple[float | None, Pair]] = deque(maxlen=_REMEMBERED)
        self.reach = 1.2 * gps_reach(gps_error)

    def note(self, seconds: float | None, correction: Pair) -> None:
        self._measured.appendleft((seconds, correction))

    def likeliest(self, seconds: float | None) -> Points:
        correction, kept = self._nearest(seconds)
        return correction * kept

    def cost(self, corrections: Points, seconds: float | None) -> Points:
        """Of each of the corrections that a position of that time may need."""
        correction, kept = self._nearest(seconds)
        anywhere = (corrections**2).sum(axis=-1) / (2 * self._variance)
        if kept < math.exp(-2):
            return np.asarray(anywhere)
        spread = min(2 * _AIM, _AIM + self._gps_error) ** 2 + self._gps_error**2 * (1 - kept**2) / 2
        as_before = ((corrections - correction * kept) ** 2).sum(axis=-1) / (2 * spread)
        return np.asarray(np.minimum(as_before, anywhere + _JUMP))

    def _nearest(self, seconds: float | None) -> tuple[Points, float]:
        """The correction that was measured nearest in time, and the share of it that still holds."""

        def gap(measured: tuple[float | None, Pair]) -> float:
            return _USUAL_GAP if seconds is None or measured[0] is None else abs(seconds - measured[0])

        nearest = min(self._measured, key=gap, default=None)
        return (np.array(nearest[1]), math.exp(-gap(nearest) / _FORGETS)) if nearest else (np.zeros(2), 0.0)
