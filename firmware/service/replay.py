"""A watched folder as the camera. Each frame is inspected once, across restarts."""

import hashlib
import logging
import os
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from pathlib import Path

from acquisition import Capture, Conditions, Frame, InputError, find_images, passed_over
from firmware.config import Config
from firmware.service.versions import changed, key, version, versions
from firmware.thermal import FrameResult, Inspector, map_in_order
from sync import Store

_log = logging.getLogger(__name__)

_HEAD_BYTES = 2**16
_REST_AFTER_LOOKING = 20  # Times as long as the look took, so that a large folder does not keep a core busy.

State = dict[str, str]
Done = tuple[FrameResult | InputError | None, State]  # With the state to store; None stands for a recording's end.


class Replay:
    """`measured` gives a frame's conditions where a live sensor has them, in place of the config and the log."""

    def __init__(
        self, source: Path, config: Config, store: Store, measured: Callable[[Frame], Conditions] | None
    ) -> None:
        self._source, self._config, self._store, self._measured = source, config, store, measured
        self._inspector = Inspector(config)
        self._noted: set[str] = set()
        self._results, self._rest_until = self._inspect([]), 0.0

    @property
    def problem(self) -> str | None:
        return None if os.path.exists(self._source) else f"{self._source} is not there; waiting for it"  # noqa: PTH110

    def next(self) -> Done | None:
        if (done := next(self._results, None)) or (started := time.monotonic()) < self._rest_until:
            return done
        if self.problem or not (files := changed(self._store, find_images([self._source]))):
            self._rest_until = started + _REST_AFTER_LOOKING * (time.monotonic() - started)
            return None
        self._read_irradiance_again()
        self._results = self._inspect(files)
        return next(self._results, None)

    def close(self) -> None:
        self._results.close()

    def _read_irradiance_again(self) -> None:
        """Its log may have grown with the frames."""
        try:
            self._inspector = Inspector(self._config)
        except InputError as error:
            _log.warning("%s; going on with its earlier rows", error)
        for note in (*self._inspector.notes, *passed_over([self._source])):
            if note not in self._noted:
                self._noted.add(note)
                _log.warning("%s", note)

    def _inspect(self, files: list[Path]) -> Generator[Done, None, None]:
        """A few frames are inspected ahead on the other cores."""

        def work(job: tuple[Path, Capture | InputError | None, State]) -> Done:
            path, capture, state = job
            try:
                return self._inspector.inspect_capture(capture, self._measured) if capture else None, state
            except Exception as error:
                return given_up(path, error), state

        yield from map_in_order(work, ((file, *job) for file in files for job in self._jobs(file)))

    def _jobs(self, path: Path) -> Iterator[tuple[Capture | InputError | None, State]]:
        done, bookmark, current, head = versions([path]), f"bookmark:{key(path)}", version(path), _head_digest(path)
        with self._store.transaction() as transaction:
            start = _resume_at(transaction.get_state(bookmark), current, head)
        try:
            for capture in self._inspector.captures(path, start):
                if isinstance(capture, InputError) or capture.index is None:
                    yield capture, done
                    return
                yield capture, {bookmark: f"{capture.index + 1} {current} {head}"}
        except Exception as error:
            yield given_up(path, error), done
        else:
            yield None, done


def given_up(source: Path | str, error: Exception) -> InputError:
    """A frame that meets a bug counts as unreadable. A crash would ground the flight, and recur at every start."""
    _log.error("%s met a bug", source, exc_info=error)
    return InputError(Path(source), f"could not be inspected: {error!r}")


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
