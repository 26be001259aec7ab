"""When the map takes stock. Nothing tells the service that a pass or a flight is over, except a pause."""

import math
from collections.abc import Callable

from firmware.config import Config, Trigger
from firmware.records import Clock
from firmware.thermal import FrameResult, Recorder

# In seconds.
_SETTLE_EVERY = 10.0  # So that a fault under a camera that hovers does not wait for it to move on.
_PASS_OVER = 2.0  # With no modules in view, beyond the time that two frames take.
_FLIGHT_OVER = 60.0  # Longer than the turn between two flight lines.
_FOLDER_OVER = 5.0  # At least. It is longer if files come slowly.


class Pauses:
    def __init__(self, recorder: Recorder, config: Config, clock: Clock, alive: Callable[[], None]) -> None:
        self._alive = alive
        self._recorder, self._uptime, self._camera = recorder, clock.uptime, config.camera
        # A power cut may have left work from the last run.
        self._settle_at, self._over_at, self._finish_at = math.inf, math.inf, clock.uptime() + _FOLDER_OVER
        self._last_file = -math.inf

    def note(self, result: FrameResult) -> None:
        now = self._uptime()
        if result.frame.live and result.verdict.passed and self._finish_at == math.inf:
            self._finish_at = now + _FLIGHT_OVER  # Even a flight that shows no module is logged.
        if result.found.modules:
            self._settle_at = min(self._settle_at, now + _SETTLE_EVERY)
        if not result.frame.live:
            gap, self._last_file = now - self._last_file, now
            self._finish_at = now + max(_FOLDER_OVER, min(3 * gap, _FLIGHT_OVER) if gap < _FLIGHT_OVER else 0)
        elif result.found.modules:
            # Whoever presses the button takes one view, and waits for its verdict.
            self._over_at = now + (
                0 if self._camera.trigger is Trigger.BUTTON else _PASS_OVER + 2 * self._camera.interval
            )
            self._finish_at = self._over_at + _FLIGHT_OVER

    def check(self) -> None:
        now = self._uptime()
        if now >= self._finish_at:
            self.end()
        elif now >= min(self._over_at, self._settle_at):
            self._recorder.settle(over=now >= self._over_at)
            self._settle_at, self._over_at = math.inf, math.inf if now >= self._over_at else self._over_at

    def end(self) -> None:
        if self._finish_at < math.inf:
            self._recorder.finish(self._alive)
        self._settle_at = self._over_at = self._finish_at = math.inf
