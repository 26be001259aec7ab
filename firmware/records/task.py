"""A task, as it is stored and sent, and what becomes of one that was changed both on its device and in the office."""

from datetime import UTC, date, datetime
from enum import StrEnum

from pydantic import AwareDatetime

from firmware.config.catalogue import Urgency
from firmware.records.clock import Moment
from sync import Kind, Record

_NEVER = datetime.min.replace(tzinfo=UTC)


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

    @property
    def is_closed(self) -> bool:
        return self.status.rank >= TaskStatus.DONE.rank


def merge_tasks(office: Task, device: Task) -> Task:
    """Each group of shared fields comes from the side that is ahead in it. The rest is the device's.

    A maximum is the same in any order and however often it is taken, so both sides end alike.
    """
    sides = (device, office)
    furthest = max(sides, key=lambda task: (task.reopened, task.status.rank, task.done_on or date.min))
    assigned = max(sides, key=lambda task: (task.assigned_at or _NEVER, task.assignee or ""))
    noted = max(sides, key=lambda task: (task.noted_at or _NEVER, task.note or ""))
    return device.model_copy(
        update={
            **furthest.model_dump(include={"reopened", "status", "done_on"}),
            **assigned.model_dump(include={"assignee", "assigned_at"}),
            **noted.model_dump(include={"note", "noted_at"}),
        }
    )


TASKS = Kind("task", Task, priority=lambda _: 1, merge=merge_tasks)
