"""The last few minutes of a live weather sensor."""

import threading
from bisect import bisect_left
from collections import deque
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

_KEPT = 4096  # Readings: over half an hour at two a second.
_MINUTE = 60.0
_UNSETTLING = 0.1  # A change of irradiance by this share within a minute.

Reading = Mapping[str, float | None]


def steady_for(times: NDArray[np.float64], irradiance: NDArray[np.float64], now: float) -> float:
    """Seconds since irradiance last moved by over 10 % in a minute, or since the record began."""
    past = slice(np.searchsorted(times, now - 3600), np.searchsorted(times, now, "right"))
    times, irradiance = times[past], irradiance[past]
    if not times.size:
        return 0.0
    # Against the reading before as well, or a cloud that passes within the minute would be missed.
    references = (
        np.interp(times - _MINUTE, times, irradiance),
        np.interp(np.maximum(times - _MINUTE, np.roll(times, 1)), times, irradiance),
    )
    moved = np.any([np.abs(irradiance - earlier) > _UNSETTLING * earlier for earlier in references], axis=0)
    moved[0] = True
    return float(now - times[moved][-1])


class WeatherTrack:
    """Readings by the time of their arrival, on any clock that never jumps. Safe to share between threads."""

    def __init__(self, max_age: float) -> None:
        self._max_age, self._lock = max_age, threading.Lock()
        self._readings: deque[tuple[float, Reading]] = deque(maxlen=_KEPT)

    def add(self, stamp: float, reading: Reading) -> None:
        """Keep a sensor's reading. `stamp` is in seconds, by a clock that never jumps."""
        with self._lock:
            self._readings.append((stamp, reading))

    def at(self, stamp: float) -> Reading:
        """The nearest reading; empty if that is stale."""
        with self._lock:
            after = bisect_left(self._readings, stamp, key=lambda each: each[0])
            around = [self._readings[place] for place in (after - 1, after) if 0 <= place < len(self._readings)]
        time, reading = min(around, key=lambda each: abs(each[0] - stamp), default=(-np.inf, {}))
        return reading if abs(time - stamp) <= self._max_age else {}

    def steady_for(self, stamp: float) -> float:
        """The seconds before `stamp` in which the irradiance did not jump."""
        with self._lock:
            known = [(time, value) for time, each in self._readings if (value := each.get("irradiance")) is not None]
        times, irradiance = np.array(known, float).reshape(-1, 2).T
        return steady_for(times, irradiance, stamp)
