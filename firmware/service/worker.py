"""A job on a thread of its own, so that no device holds up another."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Any

from acquisition import DeviceError, InputError
from firmware.service.checkups import Checkup, Reading
from sync import StoreError

_log = logging.getLogger(__name__)

_RETRY = (1.0, 15.0)  # Seconds before the first retry, and at most.


@dataclass(eq=False)
class Worker:
    """Runs `job` every `interval` seconds, or with None until it succeeds.

    One that takes over `patience` seconds is reported as blocked. Those that share a `turn` run one at a time.
    `describe` turns what the job last returned into a device's reading, or into None if it is too early to say.
    """

    name: str
    job: Callable[[], object]
    interval: float | None = 0.0
    patience: float = 30.0
    turn: AbstractContextManager[object] = field(default_factory=nullcontext)
    describe: Callable[[Any], Reading | None] | None = None
    _last: tuple[object] | None = field(default=None, init=False)
    _failure: str | None = field(default=None, init=False)
    _busy_since: float | None = field(default=None, init=False)

    @property
    def problem(self) -> str | None:
        since = self._busy_since
        if since is not None and time.monotonic() - since > self.patience:
            return f"blocked for over {self.patience:g} s"
        return self._failure

    def checkup(self, device: str) -> Checkup | None:
        if problem := self.problem:
            return Checkup(device, False, problem=problem)
        try:
            reading = self.describe(*self._last) if self.describe and self._last else None
        except DeviceError as error:
            return Checkup(device, False, problem=str(error))
        return None if reading is None else Checkup(device, True, reading)

    def run_once(self) -> bool:
        self._busy_since = time.monotonic()
        try:
            result = self.job()
            self._last = (result,) if self.describe else None
            self._failure = None
        except (DeviceError, InputError, StoreError) as error:
            self._failure = str(error)
        except Exception as error:  # A bug in one job must not end the others.
            if self._failure != repr(error):
                _log.exception("%s failed", self.name)
            self._failure = repr(error)
        finally:
            self._busy_since = None
        return self._failure is None

    def start(self, stop: threading.Event) -> threading.Thread:
        thread = threading.Thread(target=self._run, args=(stop,), name=self.name, daemon=True)
        thread.start()
        return thread

    def _run(self, stop: threading.Event) -> None:
        retry = _RETRY[0]
        while not stop.is_set():
            started = time.monotonic()
            with self.turn:
                succeeded = stop.is_set() or self.run_once()
            if not succeeded:
                stop.wait(max(retry, (self.interval or 0) / 10))
                retry = min(2 * retry, _RETRY[1])
            elif self.interval is None:
                return
            else:
                retry = _RETRY[0]
                stop.wait(started + self.interval - time.monotonic())
