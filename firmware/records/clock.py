"""The time of day on a computer that may not know it."""

import ctypes
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, timedelta, tzinfo
from enum import StrEnum
from pathlib import Path

from pydantic import AwareDatetime, BaseModel

_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")
_TIME_ERROR = 5  # What adjtimex returns until NTP has set the clock.
_TIMEX_BYTES = 512
_EARLIEST = 1.7e9  # A receiver with no almanac, or past a week rollover, reports a date that is long gone.
_GPS_JITTER = 2.0  # Seconds.

FIRST_RELEASE = date(2026, 1, 1)  # A computer whose clock is behind this software has not been set.
_FIRST_SURVEYS = date(2010, 1, 1)  # A camera with an empty battery starts from 1970, 1980 or 2000.
_TIME_ZONES = timedelta(days=2)


class ClockQuality(StrEnum):
    UNVERIFIED = "unverified"
    GPS = "gps"
    NTP = "ntp"


class Moment(BaseModel, frozen=True):
    """A time, and what is needed to order it and to put it right. `sequence` counts the store's records."""

    time: AwareDatetime
    quality: ClockQuality
    boot: str
    uptime: float
    sequence: int | None = None


def is_implausible(day: date, today: date) -> bool:
    """Whether a clock that gave this day must have been wrong."""
    return day < _FIRST_SURVEYS or (today >= FIRST_RELEASE and day - today > _TIME_ZONES)


def ntp_is_synchronised() -> bool:
    if sys.platform != "linux":
        return True  # A PC keeps its own time.
    return 0 <= int(ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(_TIMEX_BYTES))) < _TIME_ERROR


class Clock:
    """NTP's time if there is any, else GPS's, else the system's guess. `uptime` never jumps within a boot."""

    def __init__(
        self,
        zone: tzinfo,
        system: Callable[[], float] = time.time,
        uptime: Callable[[], float] = time.monotonic,
        synchronised: Callable[[], bool] = ntp_is_synchronised,
    ) -> None:
        self.uptime = uptime
        self._zone, self._system, self._synchronised = zone, system, synchronised
        self._gps_at_boot: float | None = None
        self._boot = f"{system() - uptime():.0f}"
        with suppress(OSError):
            self._boot = _BOOT_ID.read_text().strip()

    def hear_gps(self, unix_time: float) -> None:
        at_boot = unix_time - self.uptime()
        if unix_time > _EARLIEST and (self._gps_at_boot is None or abs(at_boot - self._gps_at_boot) > _GPS_JITTER):
            self._gps_at_boot = at_boot

    def now(self) -> Moment:
        return self.at(self.uptime())

    def at(self, uptime: float) -> Moment:
        at_boot, quality = self._system() - self.uptime(), ClockQuality.UNVERIFIED
        if self._synchronised():
            quality = ClockQuality.NTP
        elif self._gps_at_boot is not None:
            at_boot, quality = self._gps_at_boot, ClockQuality.GPS
        moment = datetime.fromtimestamp(round(at_boot + uptime, 3), self._zone)
        return Moment(time=moment, quality=quality, boot=self._boot, uptime=round(uptime, 3))
