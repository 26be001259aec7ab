"""A live camera's frames. Those that show something new are searched on other cores, and all come out in order."""

import math
import os
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import NamedTuple

import vision
from acquisition import Conditions, Frame
from firmware.config import Config, Method, Trigger
from firmware.thermal.pipeline import FrameResult, Inspector
from vision.following import Motion, SceneFollower, shifted

# The next frame is searched when either is reached, so that the map still gets six views of each module.
_MOST_SHIFT = 0.15  # Of the frame's side.
_MOST_SECONDS = 0.9
_LONGEST_GAP = 0.35  # Seconds between frames. After more, like modules could pass for the same ones.
_MOST_SEARCHES = 2  # At once. Storing a frame takes as long as searching it, so a third would only cost memory.
_MOST_FRAMES = 8


class _Taken(NamedTuple):
    stamp: float
    result: FrameResult
    search: Future[vision.Inspection] | None  # Its own, or that of the frame that it follows. None if it is refused.


class LiveInspector:
    """`put` frames while there is room, and `take` their results. For one thread."""

    def __init__(self, inspector: Inspector, config: Config) -> None:
        self._inspector, self._follower = inspector, SceneFollower()
        detection = config.detection
        is_cropped = detection.grid or detection.method is Method.HSV or config.layout.cart
        self._follows = not is_cropped and config.camera.trigger is not Trigger.BUTTON
        self._pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_SEARCHES), "search")
        self._taken: deque[_Taken] = deque()
        self._search: Future[vision.Inspection] | None = None
        self._searched_at = self._passed_at = -math.inf

    def __len__(self) -> int:
        return len(self._taken)

    @property
    def has_room(self) -> bool:
        return len(self._taken) < _MOST_FRAMES

    def put(self, stamp: float, frame: Frame, conditions: Conditions) -> None:
        """`stamp` is when the frame was taken, in seconds by a clock that never jumps."""
        result = self._inspector.admit(frame, conditions)
        if not result.verdict.passed:
            self._taken.append(_Taken(stamp, result, None))
            return
        if stamp - self._passed_at > _LONGEST_GAP:
            self._follower = SceneFollower()
        motion, self._passed_at = self._follower.follow(frame.pixels) if self._follows else None, stamp
        followed = motion is not None and stamp - self._searched_at < _MOST_SECONDS and not _shows_more(motion, frame)
        if not followed:
            self._search, self._searched_at = self._pool.submit(self._inspector.search, frame), stamp
            self._follower.anchor()
        shift = motion.shift if motion else None
        self._taken.append(_Taken(stamp, replace(result, followed=followed, shift=shift), self._search))

    def is_ready(self, timeout: float) -> bool:
        """Whether the oldest frame's result is there within this many seconds."""
        search = self._taken[0].search
        return not search or bool(wait([search], timeout).done)

    def take(self) -> tuple[float, FrameResult]:
        """The oldest frame's stamp and result. It waits for the search, and raises what that raised."""
        stamp, result, search = self._taken.popleft()
        if not search:
            return stamp, result
        found = search.result()
        if result.followed and result.shift:
            found = shifted(found, result.shift, result.frame.pixels.shape)
        return stamp, self._inspector.grade(result, found)

    def close(self) -> None:
        self._pool.shutdown()


def _shows_more(motion: Motion, frame: Frame) -> bool:
    (x, y), (height, width) = motion.shift, frame.pixels.shape[:2]
    return motion.has_new_peak or max(abs(x) / width, abs(y) / height) >= _MOST_SHIFT
