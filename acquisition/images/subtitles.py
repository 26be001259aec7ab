"""The .srt file beside a drone's video: the time, the position and the gimbal's pose of each moment."""

import re
from bisect import bisect_right
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta, tzinfo
from pathlib import Path

from acquisition.errors import InputError
from acquisition.frame import Frame, Orientation
from acquisition.pose.update import fix
from acquisition.text import read_text

_CUE = re.compile(r"(\d{1,3}):(\d\d):(\d\d)[,.](\d{3}) ?--> ?[\d:,.]{1,14}")
_TIME = re.compile(r"(\d{4})[-.](\d\d?)[-.](\d\d?) (\d\d?):(\d\d):(\d\d)(?:[.,](\d{3}))?")
_NUMBER = r"([-+]?\d{1,9}(?:\.\d{1,15})?)"
_FIELD = re.compile(rf"\b([A-Za-z_]{{1,20}}) ?:? ?{_NUMBER}")
_GPS = re.compile(rf"GPS ?\( ?{_NUMBER}, ?{_NUMBER}, ?[-\d.]{{0,20}}(M?)")
_STALE = 2.0  # Seconds; the slowest drones write a line each second.


def find_subtitles(video: Path) -> Path | None:
    return next((path for suffix in (".SRT", ".srt") if (path := video.with_suffix(suffix)).exists()), None)


class Subtitles:
    """A file that cannot be used gives a warning on each frame, and no pose."""

    def __init__(self, path: Path, timezone: tzinfo) -> None:
        self._timezone, self._cues, self._problem = timezone, list[tuple[float, str]](), ""
        try:
            parts = _CUE.split(read_text(path))
        except InputError as error:
            self._problem = str(error)
            return
        for hours, minutes, seconds, thousandths, text in zip(*(parts[n::5] for n in range(1, 6)), strict=True):
            self._cues.append((3600 * int(hours) + 60 * int(minutes) + int(seconds) + int(thousandths) / 1000, text))
        self._cues.sort()
        if not any(_TIME.search(text) or "GPS" in text or "latitude" in text for _, text in self._cues):
            self._problem = f"{path}: holds no time or position"

    def describe(self, frame: Frame) -> Frame:
        elapsed = frame.elapsed or 0.0
        # Cues are rounded to the millisecond, and may start just after their frame.
        place = bisect_right(self._cues, elapsed + 0.002, key=lambda cue: cue[0]) - 1
        if self._problem or place < 0 or elapsed - self._cues[place][0] > _STALE:
            problem = self._problem or "the .srt file does not cover all of the video"
            return replace(frame, warnings=(*frame.warnings, problem))
        start, text = self._cues[place]
        fields = {name.lower(): float(value) for name, value in _FIELD.findall(text)}
        height = next((fields[name] for name in ("rel_alt", "h", "barometer") if name in fields), None)
        time, pitch = self._time(text), fields.get("gb_pitch")
        return replace(
            frame,
            time=time and time + timedelta(seconds=round(max(elapsed - start, 0), 3)),
            position=fix(*_latitude_and_longitude(text, fields), height),
            orientation=None if pitch is None else Orientation(pitch, fields.get("gb_yaw"), fields.get("gb_roll", 0)),
        )

    def _time(self, text: str) -> datetime | None:
        if found := _TIME.search(text):
            year, month, day, hour, minute, second, thousandths = (int(part or 0) for part in found.groups())
            with suppress(ValueError):
                time = datetime(year, month, day, hour, minute, second, 1000 * thousandths, self._timezone)
                return time if 1970 <= year < 2200 else None
        return None


def _latitude_and_longitude(text: str, fields: dict[str, float]) -> tuple[float, float]:
    if gps := _GPS.search(text):
        # Older drones write the longitude first. Those that put an M after the height write it second.
        return (float(gps[1]), float(gps[2])) if gps[3] else (float(gps[2]), float(gps[1]))
    return fields.get("latitude", 0), fields.get("longitude", fields.get("longtitude", 0))
