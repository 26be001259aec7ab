"""How much to send at a time. What is on its way cannot be overtaken, so it must never take long."""

import time
from collections.abc import Callable

BATCH_SECONDS = 1.5
STALLED_AFTER = 4.0  # seconds
LEAST, MOST = 2 * 1024, 512 * 1024  # bytes
_GROWTH = 4


class Pace:
    """For one connection. `room` is in bytes, and follows the time that the last batch took."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.room = LEAST
        self._clock = clock
        self._size, self._sent_at = 0, 0.0

    @property
    def is_stalled(self) -> bool:
        """Whether the batch is far too large for the link. A new connection would then be quicker than waiting."""
        return self._size > 2 * LEAST and self._clock() - self._sent_at > STALLED_AFTER

    def sent(self, size: int) -> None:
        self._size, self._sent_at = size, self._clock()

    def acknowledged(self) -> None:
        if self._size:
            fitting = self._size * BATCH_SECONDS / max(self._clock() - self._sent_at, 1e-6)
            self.room = int(max(LEAST, min(fitting, max(self.room, _GROWTH * self._size), MOST)))
        self._size = 0
