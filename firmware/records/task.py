"""A task, as it is stored and sent, and what becomes of one that was changed both on its device and in the office."""

from datetime import UTC, date, datetime, timedelta
from enum import StrEnum
from typing import Any

from pydantic import AwareDatetime

from firmware.config.catalogue import Urgency
from firmware.records.clock import Moment
from sync import Kind, Record

_NEVER = datetime.min.replace(tzinfo=UTC)
_YEAR = timedelta(days=366)
# What makes a task a safety task.
GRAVITY = {"urgency", "due", "priority", "procedure", "further_procedures", "title", "action", "safety_steps"}


class TaskStatus(StrEnum):
    OPEN = "open"
    ASSIGNED = "assigned"
    DONE = "done"
    VERIFIED = "verified"

    @property
    def rank(self) -> int:
        return list(TaskStatus).index(self)


class Outcome(StrEnum):
    """Why a task closed by itself."""

    CLEARED = "cleared"
    WITHDRAWN = "withdrawn"
    MERGED = "merged"


class Task(Record):
    """Work to do. The fields up to `noted_at` may be changed on the device and in the office alike."""

    status: TaskStatus = TaskStatus.OPEN
    reopened: int = 0  # How many times.
    done_on: date | None = None
    assignee: str | None = None
    assigned_at: AwareDatetime | None = None
    note: str | None = None
    noted_at: AwareDatetime | None = None

    urgency: Urgency
    due: date
    priority: int = 0  # 0 to 100; the highest comes first.
    procedure: str | None = None  # The catalogue's key for a repair,
    routine: str | None = None  # or for work that recurs.
    further_procedures: tuple[str, ...] = ()  # For the other faults on the same trip.
    title: str = ""  # These three in English; `task_text` gives them in any language.
    action: str
    safety_steps: tuple[str, ...] = ()
    place: str
    yearly_money_lost: float | None = None  # Of its findings together.
    site: str | None = None
    finding_ids: tuple[str, ...]
    outcome: Outcome | None = None
    merged_into: str | None = None
    recorded: Moment | None = None
    area: bool = False  # It gathers like work in one area. `finding_ids` are then in walking order,
    stops: tuple[str, ...] = ()  # and these are the places that are still to be visited.

    # Closing a task answers only the `dangers` that its closer knew of. No clock has a say in that.
    dangers: tuple[str, ...] = ()
    answered: tuple[str, ...] = ()
    done_at: AwareDatetime | None = None
    last_seen: date | None = None  # The last day on which one of its faults was seen.
    draft: int = 0  # Counts the device's changes to what the task says.

    @property
    def open_dangers(self) -> set[str]:
        return set(self.dangers) - set(self.answered)

    @property
    def is_closed(self) -> bool:
        return self.status.rank >= TaskStatus.DONE.rank


def merge_tasks(office: Task, device: Task) -> Task:
    """What the task says is the device's, unless the office has a later draft or knows of more danger."""
    merged = device
    if office.draft > device.draft:  # The device is from a backup.
        findings = dict.fromkeys((*office.finding_ids, *(() if office.outcome else device.finding_ids)))
        merged = office.model_copy(update={"finding_ids": tuple(findings)})
    for one, other in ((office, device), (device, office)):
        if merged.urgency is not Urgency.SAFETY and _knows_more_danger(one, other):
            merged = merged.model_copy(update=one.model_dump(include=GRAVITY))
    merged = merged.model_copy(update=joint_progress(office, device))
    is_unanswered = merged.is_closed and office.is_closed and _escalated(device, office)
    return merged.model_copy(update=reopening(merged)) if is_unanswered else merged


def joint_progress(*sides: Task) -> dict[str, Any]:
    """The fields that any side may change. Each group comes from the side that is ahead in it.

    A maximum or a union is the same in any order and however often it is taken, so all sides end alike.
    """
    furthest = max(sides, key=_how_far)
    assigned = max(sides, key=lambda task: (task.assigned_at or _NEVER, task.assignee or ""))
    noted = max(sides, key=lambda task: (task.noted_at or _NEVER, task.note or ""))
    last_seen = max((task.last_seen for task in sides if task.last_seen), default=None)
    is_back = furthest.is_closed and _seen_since(furthest, last_seen)
    dangers = {each for task in sides for each in task.dangers}
    # A release before `answered` closes a task without it.
    answered = {each for task in sides for each in (task.dangers if task.is_closed and not is_back else task.answered)}
    answered.update(*(task.answered for task in sides))
    progress = {
        **furthest.model_dump(include={"reopened", "status", "done_on", "done_at", "outcome"}),
        **assigned.model_dump(include={"assignee", "assigned_at"}),
        **noted.model_dump(include={"note", "noted_at"}),
        "dangers": tuple(sorted(dangers)),
        "answered": tuple(sorted(answered)),
        "last_seen": last_seen,
        **({"urgency": Urgency.SAFETY} if dangers - answered else {}),
    }
    if furthest.is_closed and (is_back or dangers - answered):
        progress |= reopening(furthest)
    return progress


def reopening(task: Task) -> dict[str, Any]:
    return {"status": TaskStatus.OPEN, "reopened": task.reopened + 1, "done_on": None, "done_at": None, "outcome": None}


def _how_far(task: Task) -> tuple[int, int, date, datetime, str]:
    return task.reopened, task.status.rank, task.done_on or date.min, task.done_at or _NEVER, task.outcome or ""


def _knows_more_danger(one: Task, other: Task) -> bool:
    if one.urgency is not Urgency.SAFETY:
        return False
    if not one.dangers:  # It is from a release that did not name them.
        return not one.is_closed and one.reopened >= other.reopened and one.draft >= other.draft
    return bool(one.open_dangers - set(other.dangers))


def _seen_since(closed: Task, seen: date | None) -> bool:
    """A repair that is dated over a year after a sighting that its closer did not know of had a wrong clock."""
    if not (seen and closed.done_on) or (closed.done_at and seen == closed.last_seen):
        return False
    return seen > closed.done_on or closed.done_on - seen > _YEAR


def _escalated(task: Task, closed: Task) -> bool:
    """Whether a release that did not name its dangers made it a safety task, unknown to its closer."""
    is_unnamed = task.urgency is Urgency.SAFETY and not task.dangers and task.draft >= closed.draft
    return is_unnamed and closed.urgency is not Urgency.SAFETY and task.reopened == closed.reopened


TASKS = Kind("task", Task, priority=lambda task: 0 if task.urgency is Urgency.SAFETY else 1, merge=merge_tasks)
