"""The irradiance logged during a survey, to look up at the moment of each frame."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, tzinfo
from pathlib import Path

import numpy as np

from acquisition.errors import InputError
from acquisition.logs.dates import DateOrder
from acquisition.logs.mapping import LogMapping
from acquisition.logs.series import Array, interpolate, longest_bridge
from acquisition.logs.sheet import read_sheet
from acquisition.logs.source import read_source
from acquisition.logs.stamps import seconds_since_midnight
from acquisition.logs.weather import ONLY_HORIZONTAL, join_weather, prefer_module_plane
from acquisition.weather import steady_for


@dataclass(frozen=True)
class IrradianceLog:
    """The irradiance during a survey, in W/m²."""

    time: Array  # Unix seconds; for a log with no dates, seconds since midnight in `clock_zone`
    irradiance: Array
    bridge: float  # the longest gap that is interpolated, in seconds
    clock_zone: tzinfo | None
    notes: tuple[str, ...]  # one-line warnings for the user

    def at(self, moment: datetime) -> float | None:
        """W/m² at an aware `moment`; None outside the log or in a long gap. A log with no dates fits any day."""
        (value,) = interpolate(self.time, self.irradiance, np.array([self._place(moment)]), self.bridge)
        return None if np.isnan(value) else float(value)

    def steady_for(self, moment: datetime) -> float:
        """The seconds before `moment` in which the irradiance did not jump."""
        return steady_for(self.time, self.irradiance, self._place(moment))

    def _place(self, moment: datetime) -> float:
        if moment.tzinfo is None:
            raise ValueError("the moment needs a time zone")
        # Loggers stamp whole seconds, so a finer moment would be compared with rows that are stamped early.
        moment = moment.replace(microsecond=0)
        return seconds_since_midnight(moment.astimezone(self.clock_zone)) if self.clock_zone else moment.timestamp()


def read_irradiance_log(
    path: Path, timezone: tzinfo, date_order: DateOrder | None = None, columns: Mapping[str, str] | None = None
) -> IrradianceLog:
    """Read a table with an irradiance column and either full timestamps or times of day."""
    sheet = read_sheet(path, LogMapping(columns or {}))
    if not any(meaning.quantity.endswith("irradiance") for meaning in sheet.layout.measured.values()):
        raise InputError(path, "has no irradiance column")
    if sheet.stamps.dates:
        times, clock_zone = sheet.unix_times(timezone, date_order), None
    elif any(stamp and stamp.offset is not None for stamp in sheet.stamps.distinct):
        raise InputError(path, "its times have an offset but no date; add a date column")
    else:
        times, clock_zone = sheet.stamps.times_of_day(), sheet.zone(timezone)
        if skipped := np.isnan(times).sum():
            sheet.notes.append(f"rows skipped for an unreadable time: {skipped}")

    if np.isnan(times).all():
        raise InputError(path, "has no readable time")
    source = read_source([sheet], [times])
    if prefer_module_plane([source]):
        sheet.notes.append(f"{ONLY_HORIZONTAL}: tilted modules may get more or less")
    notes = (*(f"{path}: {note}" for note in sheet.notes), *source.notes)
    time, irradiance = next(iter(join_weather({}, [source]).values())).known("irradiance")
    if not time.size:
        raise InputError(path, "has no usable irradiance value")
    return IrradianceLog(time, irradiance, longest_bridge(time), clock_zone, notes)
