"""Calendar dates as they are written, and which of their fields is the day."""

import re
from collections.abc import Collection
from datetime import date
from itertools import pairwise
from statistics import median
from typing import Literal, NamedTuple

DateOrder = Literal["dmy", "mdy"]
_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy")

_ENGLISH = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTHS = {name: number for number, name in enumerate(_ENGLISH, 1)} | {"ene": 1, "abr": 4, "ago": 8, "dic": 12}
_MONTHS |= {"mai": 5, "okt": 10, "dez": 12}
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_WEEKDAY = rf"(?:(?P<weekday>{'|'.join(_WEEKDAYS)})[a-z]*,? )?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_SPELLINGS = [
    re.compile(_WEEKDAY + spelling)
    for spelling in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<day>\d\d?)[-/.](?P<month_or_day>\d\d?)[-/.]{_YEAR}",
        rf"(?P<day>\d\d?)[-/. ]*(?P<month>[a-z]{{3}})[a-z]*[-/., ]*{_YEAR}",
        r"(?P<month>[a-z]{3})[a-z]*[-/. ]+(?P<year>\d{4})$",
        rf"(?P<month>[a-z]{{3}})[a-z]*[-. ]+(?P<day>\d\d?)[-, ]+{_YEAR}",
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)$",  # a month's total is dated to its first day
        r"(?P<month>\d\d?)[-/.](?P<year>\d{4})$",
    )
]


class WrittenDate(NamedTuple):
    """A date read day first. If `swappable`, its writer may have meant the month first."""

    year: int
    month: int
    day: int
    swappable: bool = False
    weekday: int | None = None  # if it is written too, from 0 for Monday

    def read(self, order: DateOrder) -> date | None:
        month, day = (self.day, self.month) if self.swappable and order == "mdy" else (self.month, self.day)
        try:
            read = date(self.year, month, day)
        except ValueError:
            return None
        return None if self.swappable and self.weekday not in (None, read.weekday()) else read


def split_date(text: str) -> tuple[WrittenDate | None, str]:
    """The date that lower-case `text` starts with, if any, and the rest."""
    match = next(filter(None, (spelling.match(text) for spelling in _SPELLINGS)), None)
    if match is None:
        return None, text
    fields = match.groupdict()
    month = fields.get("month") or fields["month_or_day"]
    written = WrittenDate(
        year=int(fields["year"]) + (0 if len(fields["year"]) == 4 else 1900 if fields["year"] >= "70" else 2000),
        month=int(month) if month.isdecimal() else _MONTHS.get(month, 0),
        day=int(fields.get("day", 1)),
        swappable="month_or_day" in fields,
        weekday=_WEEKDAYS.index(fields["weekday"]) if fields["weekday"] else None,
    )
    return written, text[match.end() :]


def dates_in(text: str) -> set[WrittenDate]:
    """The whole dates that stand anywhere in a title or a file's name."""
    text, found = " ".join(text.casefold().replace("_", " ").split()), set()
    end = 0
    for start in (word.start() for word in re.finditer(r"\b\w|(?<=[a-z])\d", text)):
        written, rest = split_date(text[start:]) if start >= end else (None, "")
        is_whole = written and len(re.findall(r"\d+|[a-z]+", text[start : len(text) - len(rest)])) != 2
        if written and is_whole and not rest[:1].isdecimal() and any(map(written.read, _ORDERS)):
            found.add(written._replace(weekday=None))
            end = len(text) - len(rest)
    return found


def proven_order(dates: Collection[WrittenDate]) -> DateOrder | None:
    """The only order in which all the dates exist. Where the order changes nothing, either one."""
    if all(written.read("dmy") == written.read("mdy") for written in dates):
        return "dmy"
    real = [written for written in dates if written.read("dmy") or written.read("mdy")]
    return _only([order for order in _ORDERS if all(written.read(order) for written in real)])


def contiguous_order(dates: Collection[WrittenDate]) -> DateOrder | None:
    """The only order in which the days follow one another, as a logger's do."""
    return _only([order for order in _ORDERS if _are_contiguous([written.read(order) for written in dates])])


def _are_contiguous(dates: list[date | None]) -> bool:
    steps = [(later - earlier).days for earlier, later in pairwise(sorted(set(filter(None, dates))))]
    return all(dates) and bool(steps) and median(steps) <= 2


def _only(orders: list[DateOrder]) -> DateOrder | None:
    return orders[0] if len(orders) == 1 else None
