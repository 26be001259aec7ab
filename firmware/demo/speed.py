"""How many frames a second this device can take, from the camera to stored findings."""

import math
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

import vision
from acquisition import Conditions, Frame, Orientation, Position
from firmware.config import Config
from firmware.demo.simulator import Plant, Shot, ThermalFault, render
from firmware.records import Clock
from firmware.thermal import Inspector, LiveInspector, Recorder
from firmware.thermal.map import Ground
from sync import Store
from vision import Pattern

SPEED = 5.0  # Metres a second.
FAULTS = tuple(
    ThermalFault(pattern, number % 2, number // 2 % 2, 12 + 9 * number, rise)
    for number, (pattern, rise) in enumerate(
        [(Pattern.CELL, 25), (Pattern.SUBSTRING, 6), (Pattern.CELL, 15), (Pattern.MODULE, 6), (Pattern.CELL, 55)]
    )
)
PLANT = Plant(rows=2, columns=64, faults=FAULTS)

_CORNER, _START = Ground(-3.9, 38.9), datetime(2026, 6, 10, 11, tzinfo=UTC)
_HEIGHT, _FIRST_EAST, _PARTS = 20.0, 4.0, 5


class Pass:
    """A drone's pass along two rows. They are drawn once, since drawing each frame would take longer than the rest."""

    def __init__(self, size: tuple[int, int] = (640, 512)) -> None:
        self._shot = Shot(_FIRST_EAST, 5, _HEIGHT, size=size)
        self._pixels_a_metre = self._shot.focal_pixels / _HEIGHT
        easts = (_FIRST_EAST + part * size[0] / self._pixels_a_metre for part in range(_PARTS))
        self._scene = np.hstack([render(PLANT, replace(self._shot, east=east)) for east in easts])

    def frames(self, rate: float) -> Iterator[tuple[float, Frame]]:
        """Each with its second, from a camera that gives `rate` a second."""
        width, step = self._shot.size[0], SPEED * self._pixels_a_metre / rate
        for number in range(math.ceil((self._scene.shape[1] - width) / step)):
            left, seconds = round(number * step), number / rate
            longitude, latitude = _CORNER.to_degrees((_FIRST_EAST + left / self._pixels_a_metre, self._shot.north))
            pose = Position(float(latitude), float(longitude), _HEIGHT), Orientation(-90, 0)
            pixels, taken = self._scene[:, left : left + width].copy(), _START + timedelta(seconds=seconds)
            yield seconds, Frame("simulated", pixels, taken, *pose, field_of_view=self._shot.field_of_view, live=True)


def store_frames(frames: Iterable[tuple[float, Frame]], store: Store, config: Config) -> int:
    """As the service does, with no wait for the camera. Returns how many there were."""
    recorder, stream, count = Recorder(store, config, Clock(UTC)), LiveInspector(Inspector(config), config), 0
    with closing(stream):
        for stamp, frame in frames:
            if not stream.has_room:
                recorder.record(stream.take()[1])
            stream.put(stamp, frame, Conditions(800))
            count += 1
        while stream:
            recorder.record(stream.take()[1])
    recorder.finish()
    return count


def frames_a_second(flown: Pass, rate: float, folder: Path | None = None) -> float:
    """The best of two passes. The store is made in a temporary folder inside `folder`, and then removed."""
    vision.warm_up(pictures=False)
    best = 0.0
    for _ in range(2):
        with tempfile.TemporaryDirectory(dir=folder) as scratch, Store(Path(scratch)) as store:
            start = time.perf_counter()
            count = store_frames(flown.frames(rate), store, Config())
            best = max(best, count / (time.perf_counter() - start))
    return best
