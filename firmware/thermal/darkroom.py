"""A frame's pictures, between the frame and the verdict on what it shows."""

import shutil
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np

from acquisition.images.companions import companion_photo
from firmware.records import Finding
from firmware.records.pictures import PictureKind
from firmware.thermal.evidence import RESERVE, Evidence
from firmware.thermal.findings import Illustration
from firmware.thermal.pictures import SCALE_HEIGHT, Picture, to_jpeg
from vision.plants import PhotoFit, fit_photo

_SCALED = "thermal-with-scale"
_MOST_HELD = 400  # Pictures. A table's first frame is seldom more than a few dozen frames before its last.


class Darkroom:
    """A picture that cannot be held or read is done without: the finding stands on its thumbnail."""

    def __init__(self, store: Path, evidence: Evidence) -> None:
        self._store, self._folder, self._evidence = store, store / "waiting-pictures", evidence
        self._held = dict.fromkeys(sorted(self._folder.glob("*.jpg"), key=lambda path: path.stat().st_mtime_ns))
        self._last_fit: PhotoFit | None = None
        # One frame is often the best of several findings.
        self._photo, self._fit = lru_cache(8)(self._read_photo), lru_cache(8)(self._fit_photo)

    def hold(self, frame: str, kind: PictureKind, jpeg: bytes, *, has_scale: bool = False) -> None:
        with suppress(OSError):
            if len(self._held) >= _MOST_HELD:
                self._held.pop(oldest := next(iter(self._held)))
                oldest.unlink(missing_ok=True)
            if shutil.disk_usage(self._store).free > RESERVE:
                self._folder.mkdir(exist_ok=True)
                self._held[path := self._path(frame, _SCALED if has_scale else kind)] = None
                path.write_bytes(jpeg)

    def clear(self) -> None:
        self._held.clear()
        shutil.rmtree(self._folder, ignore_errors=True)

    def develop(self, finding: Finding, illustration: Illustration) -> None:
        """Make the frame's pictures this finding's evidence."""
        if thermal := self._read(illustration.frame, _SCALED) or self._read(illustration.frame, PictureKind.THERMAL):
            self._evidence.keep(finding.id, PictureKind.THERMAL, thermal)
        if fit := self._fit(illustration.frame, finding.file):
            self._evidence.keep(finding.id, PictureKind.VISIBLE, to_jpeg(fit.marked(illustration.box)))
        elif (photo := self._photo(illustration.frame, finding.file)) is not None:
            self._evidence.keep(finding.id, PictureKind.VISIBLE, to_jpeg(photo))

    def shows_plants(self, finding: Finding, illustration: Illustration) -> bool | None:
        """None without a colour photo that can be laid over the frame."""
        fit = self._fit(illustration.frame, finding.file)
        return fit.shows_plants(illustration.box) if fit else None

    def _fit_photo(self, frame: str, file: str | None) -> PhotoFit | None:
        if (photo := self._photo(frame, file)) is None:
            return None
        scaled = _decoded(self._read(frame, _SCALED))
        thermal = _decoded(self._read(frame, PictureKind.THERMAL)) if scaled is None else scaled[:-SCALE_HEIGHT]
        fit = None if thermal is None else fit_photo(thermal, photo, self._last_fit)
        self._last_fit = fit or self._last_fit
        return fit

    def _read_photo(self, frame: str, file: str | None) -> Picture | None:
        held = _decoded(self._read(frame, PictureKind.VISIBLE))
        return companion_photo(Path(file)) if held is None and file else held

    def _read(self, frame: str, kind: str) -> bytes:
        with suppress(OSError):
            return self._path(frame, kind).read_bytes()
        return b""

    def _path(self, frame: str, kind: str) -> Path:
        return self._folder / f"{frame}.{kind}.jpg"


def _decoded(jpeg: bytes) -> Picture | None:
    picture = cv2.imdecode(np.frombuffer(jpeg, np.uint8), cv2.IMREAD_COLOR) if jpeg else None
    return None if picture is None else np.asarray(picture, np.uint8)
