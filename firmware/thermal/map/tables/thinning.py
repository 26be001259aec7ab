"""Which of a stream's frames count as views. A camera that hovers has one view, however many frames it takes."""

import numpy as np

from firmware.thermal.map.ground import Points
from firmware.thermal.map.view import CLEARLY, SHORTEST_GAP, View

_MOVED = 0.1  # Of a frame's span.


class Thinning:
    def __init__(self) -> None:
        self._travelled, self._arrived, self._last = np.full(2, np.inf), 0.0, 0.0
        self._most_spots = 0
        self._worst: tuple[float, ...] = ()

    def counts(self, view: View, travelled: Points) -> bool:
        """While the camera stays, frames count ever more seldom, unless they show more or worse than any before."""
        if not view.is_stream or view.seconds is None:
            return True
        worst = max((each.rank for each in view.sightings), default=(0.0,))
        if np.hypot(*(travelled - self._travelled)) >= _MOVED:
            self._travelled, self._arrived, self._most_spots, self._worst = travelled, view.seconds, 0, ()
        is_news = len(view.sightings) > self._most_spots or (*worst[:-1], worst[-1] / CLEARLY) > self._worst
        if not is_news and abs(view.seconds - self._last) < max(SHORTEST_GAP, abs(self._last - self._arrived) / 2):
            return False
        if len(view.sightings) > self._most_spots:  # Or after a long stay, a new spot would wait long for more views.
            self._arrived = view.seconds
        self._most_spots, self._worst = max(self._most_spots, len(view.sightings)), max(self._worst, worst)
        self._last = view.seconds
        return True
