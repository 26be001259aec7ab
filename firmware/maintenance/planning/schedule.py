"""The year's calendar: each round of each routine, and the repairs that are open."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from itertools import count, takewhile

from firmware.config import Config
from firmware.config.catalogue import load_catalogue
from firmware.maintenance.routines import add_months, next_due
from firmware.maintenance.wording import describe, task_text
from firmware.records import Task, stable_id

_NOT_IN_TEXT = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")


@dataclass(frozen=True)
class CalendarEntry:
    id: str
    date: date
    routine: str | None
    task: str | None  # Once it has been raised.
    place: str | None
    title: str
    action: str
    safety_steps: tuple[str, ...]


def year_ahead(
    config: Config, start: date, tasks: Sequence[Task] = (), since: date | None = None, language: str = "en"
) -> list[CalendarEntry]:
    """`tasks` are oldest first. What is overdue keeps its date, and its next round counts from `start`."""
    catalogue, end, site = load_catalogue(config.maintenance.catalogue), add_months(start, 12), config.site.name
    entries = [
        CalendarEntry(task.id, task.due, task.routine, task.id, task.place, *task_text(task, language, config))
        for task in tasks
        if not task.is_closed and task.due < end
    ]
    latest = {task.routine: task for task in tasks if task.routine and task.site == (site or task.site)}
    for key, due in next_due(catalogue, latest, since or start).items():
        routine = catalogue.routines[key]
        text = describe([routine], catalogue, language)
        raised = key in latest and not latest[key].is_closed
        later = (add_months(max(due, start), routine.months * number) for number in count(1))
        days = [*([] if raised or due >= end else [due]), *takewhile(lambda day: day < end, later)]
        # One id for each month, so that a calendar which imports a newer file moves the round and does not double it.
        entries += [
            CalendarEntry(stable_id("r", site, key, day.year, day.month), day, key, None, site, *text) for day in days
        ]
    return sorted(entries, key=lambda entry: entry.date)


def to_icalendar(entries: Iterable[CalendarEntry], now: datetime) -> bytes:
    """All-day events, by RFC 5545."""
    from icalendar import Calendar, Event

    calendar = Calendar()
    calendar.add("prodid", "-//pvscout//maintenance plan//EN")
    calendar.add("version", "2.0")
    for entry in entries:
        event = Event()
        event.add("uid", f"{entry.id}@pvscout")
        event.add("dtstamp", now.astimezone(UTC))
        event.add("dtstart", entry.date)
        event.add("dtend", entry.date + timedelta(days=1))
        event.add("transp", "TRANSPARENT")
        description = "\n".join([entry.action, *(f"- {step}" for step in entry.safety_steps)])
        for name, text in {"summary": entry.title, "location": entry.place, "description": description}.items():
            if text:
                event.add(name, _NOT_IN_TEXT.sub(" ", text))
        calendar.add_component(event)
    return bytes(calendar.to_ical())
