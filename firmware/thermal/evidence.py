"""The pictures that go with findings, kept beside the store within a quota."""

import logging
import shutil
import threading
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

from firmware.records.pictures import PictureKind, finding_of, picture_path
from sync import StoreError

_log = logging.getLogger(__name__)

RESERVE = 32 * 2**20  # Bytes of the disk that pictures leave to the findings themselves.


class Evidence:
    """`undelivered` gives the ids of the findings whose pictures must not be removed yet."""

    def __init__(
        self,
        store: Path,
        quota: int,
        undelivered: Callable[[], Collection[str]],
        on_kept: Callable[[Path], None] = lambda _: None,
    ) -> None:
        self._on_kept = on_kept
        self._store, self._folder, self._quota, self._undelivered = store, store / "evidence", quota, undelivered
        self._used = sum(path.stat().st_size for path in self._folder.glob("*.jpg"))
        self._lock = threading.RLock()
        self.skipped = 0

    def keep(self, finding_id: str, view: PictureKind, jpeg: bytes) -> None:
        """With no room the picture is counted as skipped, and the finding stands without it."""
        with self._lock:
            self._write(finding_id, view, jpeg)

    def has(self, finding_id: str, view: PictureKind) -> bool:
        return picture_path(self._store, finding_id, view).exists()

    def free_disk(self) -> None:
        with self._lock, suppress(OSError, StoreError):
            self._make_room(0)

    def _write(self, finding_id: str, view: PictureKind, jpeg: bytes) -> None:
        path = picture_path(self._store, finding_id, view)
        draft = path.with_suffix(".part")
        try:
            if not self._make_room(len(jpeg)):
                raise OSError("the quota or the disk is full of undelivered pictures")
            self._folder.mkdir(exist_ok=True)
            replaced = path.stat().st_size if path.exists() else 0
            draft.write_bytes(jpeg)
            draft.replace(path)
            self._used += len(jpeg) - replaced
            self._on_kept(path)
        except (OSError, StoreError) as error:  # The finding is stored, and must not be stored again.
            if not self.skipped:
                _log.warning(
                    "%s: pictures are not being kept: %s", self._folder, getattr(error, "strerror", None) or error
                )
            self.skipped += 1
            with suppress(OSError):
                draft.unlink()

    def _make_room(self, size: int) -> bool:
        """Remove delivered findings' pictures, the oldest first. Says whether `size` more bytes now fit."""
        short = max(self._used + size - self._quota, RESERVE + size - shutil.disk_usage(self._store).free)
        if short <= 0:
            return True
        # Some more go too, so that the folder is not listed again for each picture.
        spare, undelivered = self._quota // 50, self._undelivered()
        for path in sorted(self._folder.glob("*.jpg"), key=lambda path: path.stat().st_mtime_ns):
            if short + spare <= 0:
                break
            if finding_of(path) not in undelivered:
                freed = path.stat().st_size
                path.unlink()
                short, self._used = short - freed, self._used - freed
        return short <= 0
