"""Which way modules face, found from how their output follows the light on a level surface."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from telemetry.arrays import Indices
from telemetry.inputs import Array, Mount, TrackerAxis
from telemetry.sky import Sun, facing, on_plane

_TILTS, _AZIMUTHS = (*range(0, 61, 5), 75, 90), range(0, 360, 10)
_MAX_ANGLES, _GROUND_COVERS = (45, 50, 55, 60), (0, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5)
_WILD = 0.15  # a larger misfit is a cloud or a fault, and says no more
_BETWEEN_DAYS = 0.3  # the weight of the days' levels: they tell the tilt, but dirt and faults move them too
_BEST_DAYS = 0.4  # the others may have had a fault


class Fit:
    """Bright moments of a few days. `yielded` is the output in each, corrected to one temperature."""

    def __init__(self, level: Array, sun: Sun, yielded: Array, day: Indices) -> None:
        self._level, self._sun, self._output = level, sun, np.log(yielded)
        _, self._day, self._counts = np.unique(day, return_inverse=True, return_counts=True)

    def misfit(self, mount: Mount) -> float:
        """The usual relative error of output that is taken to follow the light on this mount."""
        light = on_plane(self._level, self._sun, facing(mount, self._sun))
        ratio = self._output - np.log(np.maximum(light, 1))
        levels = np.bincount(self._day, ratio) / self._counts
        within = np.bincount(self._day, np.minimum(np.abs(ratio - levels[self._day]), _WILD)) / self._counts
        best = within <= np.quantile(within, _BEST_DAYS)
        between = np.minimum(np.abs(levels[best] - np.median(levels[best])), _WILD)
        return float(within[best].mean() + _BETWEEN_DAYS * between.mean())

    def best(self, given: Mount) -> Mount:
        """The mount that fits best, among those that agree with what is given."""
        return min(_candidates(given), key=self.misfit)


def _candidates(given: Mount) -> Iterator[Mount]:
    tracker = given.tracker or TrackerAxis()
    if given.tracker or given == Mount():
        angles = _MAX_ANGLES if tracker.max_angle is None else [tracker.max_angle]
        covers = _GROUND_COVERS if tracker.ground_cover is None else [tracker.ground_cover]
        for angle, cover in product(angles, covers):
            yield Mount(tracker=replace(tracker, max_angle=angle, ground_cover=cover))
    if not given.tracker:
        for tilt in _TILTS if given.tilt is None else [given.tilt]:
            azimuths = (_AZIMUTHS if tilt else [180]) if given.azimuth is None else [given.azimuth]
            yield from (Mount(tilt, azimuth) for azimuth in azimuths)
