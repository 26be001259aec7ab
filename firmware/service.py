"""The service loop: inspect what is new, and store what is found. Sending runs beside it and never holds it up."""

import hashlib
import logging
import os
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from acquisition import Capture, InputError, find_images
from firmware.config import Config
from firmware.electrical import LogResult, analyze_logs
from firmware.maintenance import Finding, record_faults, record_findings, thermal_findings
from firmware.parallel import map_in_order
from firmware.thermal import FrameResult, Inspector
from sync import Store

_log = logging.getLogger(__name__)

_IDLE_SECONDS = 1.0
_HEAD_BYTES = 2**16

Outcome = FrameResult | LogResult | InputError
_State = dict[str, str]


class Service:
    """A frame is marked as done in the transaction that stores its findings, so a restart neither skips nor repeats."""

    def __init__(self, config: Config, store: Store, clock: Callable[[], datetime]) -> None:
        self._config, self._store, self._clock = config, store, clock
        self._inspector = Inspector(config)
        self._noted: set[str] = set()
        self._results = self._inspect([])

    def run(self, report: Callable[[Outcome], None], stop: threading.Event, *, once: bool = False) -> None:
        """Until `stop` is set or, with `once`, until nothing new is left."""
        try:
            while not stop.is_set():
                if outcome := self.step():
                    report(outcome)
                elif once:
                    return
                else:
                    stop.wait(_IDLE_SECONDS)
        finally:
            self._results.close()

    def step(self) -> Outcome | None:
        """Inspect one frame or, when none is waiting, the logs if they have changed. None when idle."""
        if result := next(self._results, None) or self._look_for_frames():
            return result
        logs = [file for path in self._config.logs.paths for file in (path, *sorted(path.rglob("*")))]
        return self._analyze(_versions(logs)) if self._changed(logs) else None

    def _look_for_frames(self) -> FrameResult | InputError | None:
        source = self._config.camera.source
        if not (files := self._changed(find_images([source]) if source else [])):
            return None
        try:
            self._inspector = Inspector(self._config)  # The irradiance log may have grown with the frames.
        except InputError as error:
            _log.warning("%s; going on with its earlier rows", error)
        for note in self._inspector.notes:
            if note not in self._noted:
                self._noted.add(note)
                _log.warning("%s", note)
        self._results = self._inspect(files)
        return next(self._results, None)

    def _inspect(self, files: list[Path]) -> Generator[FrameResult | InputError, None, None]:
        """A few frames are inspected ahead on the other cores, but each is stored only in its turn."""

        def work(job: tuple[Capture | InputError | None, _State]) -> tuple[FrameResult | InputError | None, _State]:
            capture, state = job
            return self._inspector.inspect_capture(capture) if capture else None, state

        for result, state in map_in_order(work, (job for file in files for job in self._jobs(file))):
            findings = thermal_findings(result, self._config.site.name) if isinstance(result, FrameResult) else []
            self._commit(findings, state)
            if result:
                yield result

    def _jobs(self, path: Path) -> Iterator[tuple[Capture | InputError | None, _State]]:
        """Each frame still to do, with the state to store once it is done. None stands for a recording's end."""
        done, bookmark, version, head = _versions([path]), f"bookmark:{_key(path)}", _version(path), _head_digest(path)
        with self._store.transaction() as transaction:
            start = _resume_at(transaction.get_state(bookmark), version, head)
        for capture in self._inspector.captures(path, start):
            if isinstance(capture, InputError) or capture.index is None:
                yield capture, done
                return
            yield capture, {bookmark: f"{capture.index + 1} {version} {head}"}
        yield None, done

    def _analyze(self, versions: dict[str, str]) -> LogResult:
        result = analyze_logs(self._config.logs.paths, self._config)
        with self._store.transaction() as transaction:
            record_faults(transaction, result.diagnosis.faults, self._config.site.name, self._clock().date())
        self._commit([], versions)
        return result

    def _changed(self, paths: Iterable[Path]) -> list[Path]:
        with self._store.transaction() as transaction:
            return [path for path in paths if transaction.get_state(_key(path)) != _version(path)]

    def _commit(self, findings: list[Finding], versions: dict[str, str]) -> None:
        with self._store.transaction() as transaction:
            record_findings(transaction, findings, self._clock().date())
            for key, version in versions.items():
                transaction.set_state(key, version)


def _resume_at(bookmark: str | None, version: str, head: str) -> int:
    """A recording goes on where it stopped if it is unchanged or has only grown. Any other starts again."""
    if bookmark is None:
        return 0
    index, old_version, old_head = bookmark.split(" ")
    size, old_size = (text.partition(":")[0] for text in (version, old_version))
    grown = head == old_head and size.isdecimal() and old_size.isdecimal() and int(size) > int(old_size)
    return int(index) if version == old_version or grown else 0


def _head_digest(path: Path) -> str:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.blake2b(file.read(_HEAD_BYTES), digest_size=8).hexdigest()
    return "missing"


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
