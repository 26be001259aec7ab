"""The service loop: inspect what is new, and store what is found. Sending runs beside it and never holds it up."""

import logging
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable
from datetime import datetime
from pathlib import Path

from acquisition import InputError, find_images
from firmware.config import Config
from firmware.electrical import LogResult, analyze_logs
from firmware.maintenance import Finding, electrical_findings, record_findings, thermal_findings
from firmware.thermal import FrameResult, Inspector
from sync import Store

_log = logging.getLogger(__name__)

_IDLE_SECONDS = 1.0

Outcome = FrameResult | LogResult | InputError


class Service:
    """A file is marked as done in the transaction that stores its findings, so a restart neither skips nor repeats."""

    def __init__(self, config: Config, store: Store, clock: Callable[[], datetime]) -> None:
        self._config, self._store, self._clock = config, store, clock
        self._inspector = Inspector(config)
        self._waiting: deque[Path] = deque()

    def run(self, report: Callable[[Outcome], None], stop: threading.Event, *, once: bool = False) -> None:
        """Until `stop` is set or, with `once`, until nothing new is left."""
        while not stop.is_set():
            if outcome := self.step():
                report(outcome)
            elif once:
                return
            else:
                stop.wait(_IDLE_SECONDS)

    def step(self) -> Outcome | None:
        """Inspect one frame or, when none is waiting, the logs if they have changed. None when idle."""
        if not self._waiting:
            self._look_for_frames()
        if self._waiting:
            return self._inspect(self._waiting.popleft())
        logs = [file for path in self._config.logs.paths for file in (path, *sorted(path.rglob("*")))]
        return self._analyze(_versions(logs)) if self._changed(logs) else None

    def _look_for_frames(self) -> None:
        source = self._config.camera.source
        self._waiting.extend(self._changed(find_images([source]) if source else []))
        if self._waiting:
            try:
                self._inspector = Inspector(self._config)  # The irradiance log may have grown with the frames.
            except InputError as error:
                _log.warning("%s; going on with its earlier rows", error)

    def _inspect(self, path: Path) -> FrameResult | InputError:
        versions = _versions([path])
        result = self._inspector.inspect_file(path)
        findings = thermal_findings(result, self._config.site.name) if isinstance(result, FrameResult) else []
        self._commit(findings, versions)
        return result

    def _analyze(self, versions: dict[str, str]) -> LogResult:
        result = analyze_logs(self._config.logs.paths, self._config)
        self._commit(electrical_findings(result.diagnosis.faults, self._config.site.name), versions)
        return result

    def _changed(self, paths: Iterable[Path]) -> list[Path]:
        with self._store.transaction() as transaction:
            return [path for path in paths if transaction.get_state(_key(path)) != _version(path)]

    def _commit(self, findings: list[Finding], versions: dict[str, str]) -> None:
        with self._store.transaction() as transaction:
            record_findings(transaction, findings, self._clock().date())
            for key, version in versions.items():
                transaction.set_state(key, version)


def _versions(paths: Iterable[Path]) -> dict[str, str]:
    """Taken before reading, so that a file which is still being written is read again."""
    return {_key(path): _version(path) for path in paths}


def _key(path: Path) -> str:
    return f"replayed:{os.fsencode(path.absolute())!r}"


def _version(path: Path) -> str:
    try:
        status = path.stat()
    except OSError:
        return "missing"
    return f"{status.st_size}:{status.st_mtime_ns}"
