"""Findings raise tasks, and tasks move along until the work is verified."""

from firmware.maintenance.ledger import Ledger
from firmware.maintenance.lifecycle import Move, MoveError, move
from firmware.maintenance.routines import add_months, counted_since, next_due, raise_routines
from firmware.maintenance.tasks import record_findings
from firmware.maintenance.verdicts import Ruling, judge
from firmware.maintenance.wording import TaskText, describe, task_text

__all__ = [
    "Ledger",
    "Move",
    "MoveError",
    "Ruling",
    "TaskText",
    "add_months",
    "counted_since",
    "describe",
    "judge",
    "move",
    "next_due",
    "raise_routines",
    "record_findings",
    "task_text",
]
