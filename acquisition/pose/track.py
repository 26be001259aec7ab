"""The recent past of the pose, so that each frame gets the pose of its own moment."""

import bisect
import math
import threading
from collections import deque
from collections.abc import Callable
from operator import itemgetter
from typing import TypeVar

from acquisition.frame import Orientation, Position
from acquisition.pose.rotation import Rotation
from acquisition.pose.update import PoseUpdate

T = TypeVar("T")
_STAMP = itemgetter(0)


class Track:
    """Thread-safe. Stamps and `max_age` are seconds on any one clock; the newest `length` updates are kept."""

    def __init__(self, max_age: float = 1.0, length: int = 2000) -> None:
        self._max_age = max_age
        self._orientations: deque[tuple[float, Orientation]] = deque(maxlen=length)
        self._positions: deque[tuple[float, Position]] = deque(maxlen=length)
        self._lock = threading.Lock()

    def add(self, stamp: float, update: PoseUpdate) -> None:
        """Keep what a sensor told. `stamp` is in seconds, by a clock that never jumps."""
        self._insert(self._orientations, stamp, update.orientation)
        self._insert(self._positions, stamp, update.position)

    def orientation_at(self, stamp: float) -> Orientation | None:
        """Where the camera pointed at that second, or None if no reading is near enough in time."""
        return self._at(self._orientations, stamp, _between_orientations)

    def position_at(self, stamp: float) -> Position | None:
        """Where the camera was at that second, or None if no reading is near enough in time."""
        return self._at(self._positions, stamp, _between_positions)

    def _insert(self, samples: deque[tuple[float, T]], stamp: float, value: T | None) -> None:
        if value is None:
            return
        with self._lock:
            if len(samples) == samples.maxlen:
                samples.popleft()
            bisect.insort(samples, (stamp, value), key=_STAMP)

    def _at(self, samples: deque[tuple[float, T]], stamp: float, between: Callable[[T, T, float], T]) -> T | None:
        with self._lock:
            after = bisect.bisect(samples, stamp, key=_STAMP)
            around = [samples[index] for index in (after - 1, after) if 0 <= index < len(samples)]
        near = [value for time, value in around if abs(time - stamp) <= self._max_age]
        if not near:
            return None
        start, end = around[0][0], around[-1][0]
        # Across a longer gap nobody knows what happened, so the near side stands alone.
        if not 0 < end - start <= 2 * self._max_age:
            return near[0]
        return between(around[0][1], around[1][1], (stamp - start) / (end - start))


def _between_orientations(first: Orientation, second: Orientation, share: float) -> Orientation:
    if (first.yaw is None) != (second.yaw is None):
        return first if share < 0.5 else second
    return Rotation.of(first).towards(Rotation.of(second), share).orientation(has_heading=first.yaw is not None)


def _between_positions(first: Position, second: Position, share: float) -> Position:
    eastward = math.remainder(second.longitude - first.longitude, 360)
    low, high = first.height, second.height
    return Position(
        first.latitude + share * (second.latitude - first.latitude),
        math.remainder(first.longitude + share * eastward, 360),
        None if low is None or high is None else low + share * (high - low),
    )
