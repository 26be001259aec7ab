"""Moving a task along: open, assigned, done, verified, and open again."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta

from acquisition import PvscoutError
from firmware.records import Task, TaskStatus
from firmware.records.task import reopening

_LONGEST_TEXT = 2000
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


class MoveError(PvscoutError, ValueError):
    """A task cannot be moved in this way."""


@dataclass(frozen=True)
class Move:
    """What someone asks for. None leaves a thing as it is; an empty note removes the note."""

    now: datetime
    status: TaskStatus | None = None
    assignee: str | None = None
    note: str | None = None

    def __post_init__(self) -> None:
        if self.status is TaskStatus.ASSIGNED and not (self.assignee or "").strip():
            raise MoveError("a task is assigned to a name, and this one is empty")
        check_text("name", self.assignee)
        check_text("note", self.note)


def check_text(what: str, text: str | None) -> None:
    if text and (len(text) > _LONGEST_TEXT or _NOT_TEXT.search(text)):
        raise MoveError(f"a {what} is valid text of at most {_LONGEST_TEXT} characters")


def move(task: Task, wanted: Move) -> Task:
    """Asking for what is so already changes nothing."""
    update = _progress(task, wanted)
    if wanted.assignee and (name := wanted.assignee.strip()) != task.assignee:
        update |= {"assignee": name, "assigned_at": stamp_after(task.assigned_at, wanted.now)}
    if wanted.note is not None and (note := wanted.note or None) != task.note:
        update |= {"note": note, "noted_at": stamp_after(task.noted_at, wanted.now)}
    return task.model_copy(update=update)


def _progress(task: Task, wanted: Move) -> dict[str, object]:
    match wanted.status:
        case TaskStatus.ASSIGNED if task.is_closed:
            raise MoveError(f"task {task.id} is {task.status}; reopen it before assigning it")
        case TaskStatus.VERIFIED if not task.is_closed:
            raise MoveError(f"task {task.id} is {task.status}; only work that is done can be verified")
        case TaskStatus.ASSIGNED | TaskStatus.VERIFIED:
            return {"status": wanted.status}
        case TaskStatus.DONE if not task.is_closed:
            return {
                "status": wanted.status,
                "done_on": wanted.now.date(),
                "done_at": wanted.now,
                "answered": task.dangers,
            }
        case TaskStatus.OPEN if task.status is not TaskStatus.OPEN:
            return reopening(task)
    return {}


def stamp_after(previous: datetime | None, now: datetime) -> datetime:
    """A change counts as later than the one it replaces, even on a device whose clock is years behind."""
    return now if previous is None or now > previous else previous + timedelta(microseconds=1)
