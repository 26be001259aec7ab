"""Time cells to Unix seconds. A time with no offset is the site's."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta, tzinfo
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from acquisition.logs.dates import DateOrder, WrittenDate, split_date

_DAY = 86_400
_LONGEST_CELL = 100  # characters
_YEARS = range(1971, 2200)
_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
_CLOCK = re.compile(
    r"(?: -)?[t_,: ]*(?P<hour>\d\d|\d(?=[:.h]))[:.h]?(?P<minute>[0-5]\d)(?:[:.]?(?P<second>[0-5]\d(?:[.,]\d+)?))?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)?"
    r" ?(?P<utc>z|utc|gmt)? ?(?:(?P<sign>[-+])(?P<zone_hours>[01]?\d)(?::?(?P<zone_minutes>[0-5]\d))?)?"
)
_HOUR_OF_DAY = r"\d\d?(?::\d\d){1,2}(?: ?[ap]m)?|\d\d? ?[ap]m"
# As "… 12:00am - 1:00am", or "2026-06-21 12:00 to 2026-06-21 13:00".
_RANGE = re.compile(
    rf"(?P<start>.*?(?:{_HOUR_OF_DAY}))(?: (?:-|to|bis|a) | ?[~\u2013] ?|(?<=m)-)(?:\S+ )?(?:{_HOUR_OF_DAY})"
)
_TIGHT_RANGE = re.compile(r"(?P<start>(?:.* )?(\d\d?):(\d\d))-(\d\d?):(\d\d)")


class Stamp(NamedTuple):
    date: WrittenDate | None
    seconds: float | None  # since midnight
    offset: float | None = None  # seconds east of UTC


@dataclass(frozen=True)
class Stamps:
    """A time column. Each distinct cell is parsed once, since the units of a plant share their times."""

    distinct: list[Stamp | None]  # None where the cell is no time
    rows: NDArray[np.int32]  # each row's place in `distinct`

    @classmethod
    def parse(cls, cells: Iterable[str]) -> "Stamps":
        distinct, rows = numbered(cells)
        return cls([parse_stamp(cell) for cell in _without_tight_ranges(distinct)], rows)

    def on(self, day: WrittenDate) -> "Stamps":
        """Times of day, put on a date."""
        return Stamps([stamp and stamp._replace(date=day) for stamp in self.distinct], self.rows)

    @cached_property
    def dates(self) -> set[WrittenDate]:
        return {stamp.date for stamp in self.distinct if stamp and stamp.date}

    def times_of_day(self) -> NDArray[np.float64]:
        """Each row's seconds since midnight; NaN where it has none."""
        return np.array([stamp.seconds if stamp else None for stamp in self.distinct], np.float64)[self.rows]

    def unix_times(self, timezone: tzinfo, order: DateOrder, units: NDArray[np.int32]) -> NDArray[np.float64]:
        """Each row's time; NaN where there is no such time.

        When clocks go back an hour comes twice: a unit's second row at such a time belongs to the second pass.
        """
        first, second = np.array([_instants(stamp, timezone, order) for stamp in self.distinct]).T
        times: NDArray[np.float64] = first[self.rows]
        known = first[~np.isnan(first)]
        newest_first = known.size > 0 and known[0] > known[-1]
        seen = set()
        for row in np.flatnonzero((second > first)[self.rows])[:: -1 if newest_first else 1]:
            key = units[row], times[row]
            if key in seen:
                times[row] = second[self.rows[row]]
            seen.add(key)
        return times


def numbered(cells: Iterable[str]) -> tuple[list[str], NDArray[np.int32]]:
    """The distinct cells, and each cell's place among them."""
    places: dict[str, int] = {}
    rows = np.fromiter((places.setdefault(cell, len(places)) for cell in cells), np.int32)
    return list(places), rows


def _without_tight_ranges(cells: list[str]) -> list[str]:
    """10:00-11:00 is a range if every cell ends soon after it starts. Else the second part is an offset from UTC."""
    ranges = []
    for cell in filter(_is_timed, cells):
        found = _TIGHT_RANGE.fullmatch(cell)
        if not (found and 0 < (60 * (int(found[4]) - int(found[2])) + int(found[5]) - int(found[3]) + 1) % 1440 <= 181):
            return cells
        ranges.append(found)
    starts = {found[0]: found["start"] for found in ranges}
    return [starts.get(cell, cell) for cell in cells] if len({found[4] + found[5] for found in ranges}) > 1 else cells


def _is_timed(cell: str) -> bool:
    return ":" in cell and len(cell) <= _LONGEST_CELL


def parse_stamp(cell: str) -> Stamp | None:
    text = " ".join(unicodedata.normalize("NFKC", cell).casefold().split()).lstrip("'").removesuffix(" dst")
    text = text.replace(" de ", " ")  # 21 de junio de 2026
    if len(text) > _LONGEST_CELL:
        return None
    if not text.replace("-", "").replace(":", "").replace(" ", "", 1).isdecimal():  # the usual stamp is quickly done
        text = found["start"] if (found := _RANGE.fullmatch(text)) else text
        text = re.sub(r"(?<![\d:.])(\d\d?) ?([ap]m)$", r"\1:00\2", text)
    if re.fullmatch(r"\d{10}([.,]\d+)?|\d{13}", text):
        seconds = int(text) / 1000 if len(text) == 13 and text.isdecimal() else float(text.replace(",", "."))
        return _stamp_of(_UNIX_EPOCH + timedelta(seconds=seconds), offset=0)
    if re.fullmatch(r"[3-6]\d{4}([.,]\d+)?", text):
        seconds = round(float(text.replace(",", ".")) * _DAY)
        return _stamp_of(_SPREADSHEET_EPOCH + timedelta(seconds=seconds), offset=None)
    written, rest = split_date(text)
    if written and not rest:
        return Stamp(written, None)
    clock = _CLOCK.fullmatch(rest)
    if clock is None:
        return None
    hour = int(clock["hour"])
    if clock["half"] and hour <= 12:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    seconds = hour * 3600 + int(clock["minute"]) * 60 + float((clock["second"] or "0").replace(",", "."))
    return Stamp(written, seconds, _offset(clock)) if seconds <= _DAY else None


def seconds_since_midnight(moment: datetime) -> float:
    return moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6


def _stamp_of(moment: datetime, offset: float | None) -> Stamp:
    return Stamp(WrittenDate(moment.year, moment.month, moment.day), seconds_since_midnight(moment), offset)


def _offset(clock: re.Match[str]) -> float | None:
    if not clock["sign"]:
        return 0 if clock["utc"] else None
    seconds = int(clock["zone_hours"]) * 3600 + int(clock["zone_minutes"] or 0) * 60
    return -seconds if clock["sign"] == "-" else seconds


def _instants(stamp: Stamp | None, timezone: tzinfo, order: DateOrder) -> tuple[float, float]:
    """The first and the last Unix time that a stamp can mean."""
    day = stamp.date.read(order) if stamp and stamp.date else None
    if stamp is None or day is None or day.year not in _YEARS:
        return math.nan, math.nan
    wall = datetime.combine(day, time()) + timedelta(seconds=stamp.seconds or 0)  # spreadsheets omit 00:00
    if stamp.offset is not None:
        instant = wall.replace(tzinfo=UTC).timestamp() - stamp.offset
        return instant, instant
    first, second = (wall.replace(tzinfo=timezone, fold=fold).timestamp() for fold in (0, 1))
    if stamp.seconds is None:
        return first, first  # a day exists even if its midnight does not
    skipped_by_clock_change = first > second
    return (math.nan, math.nan) if skipped_by_clock_change else (first, second)
