"""What becomes of a task that was changed both on its device and in the office."""

from __future__ import annotations

from datetime import UTC, date, datetime
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from firmware.maintenance.records import Task

_NEVER = datetime.min.replace(tzinfo=UTC)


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
