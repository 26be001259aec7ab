"""Tell a late RTU reply from the one that is awaited.

An RTU reply does not name its request. It shows only its length, and a device answers in order: so a reply of a
length that no earlier request had proves that those earlier requests will never be answered.
"""

import time
from itertools import count

_LATEST_REPLY = 120.0  # seconds


class Backlog:
    """The requests that one device has not answered, oldest first, each known by its number of registers."""

    def __init__(self) -> None:
        self._sizes: list[int] = []
        self._times: list[float] = []

    def add(self, size: int) -> None:
        self._sizes.append(size)
        self._times.append(time.monotonic())

    def owes(self, size: int) -> bool:
        """Whether a reply of this size may still come."""
        return size in self._sizes

    def probe_size(self, size: int) -> int | None:
        """The size of a request whose reply would clear the way for one of `size`; None if the way is clear."""
        oldest = time.monotonic() - _LATEST_REPLY
        self._drop(sum(sent < oldest for sent in self._times))
        if not self.owes(size):
            return None
        ambiguous = self._sizes[: len(self._sizes) - self._sizes[::-1].index(size)]
        return next(other for other in count(1) if other not in ambiguous)

    def settle(self, size: int | None) -> None:
        """Credit a reply to the oldest request that it fits. A refusal has no size, and fits any."""
        if size is None:
            self._drop(1)
        elif self.owes(size):
            self._drop(self._sizes.index(size) + 1)

    def _drop(self, requests: int) -> None:
        del self._sizes[:requests], self._times[:requests]
