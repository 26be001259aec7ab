"""Findings, and the tasks that they raise."""

from firmware.maintenance.alarms import alarm_findings
from firmware.maintenance.catalogue import Catalogue, Effort, load_catalogue
from firmware.maintenance.curves import curve_finding
from firmware.maintenance.faults import record_faults
from firmware.maintenance.findings import thermal_finding
from firmware.maintenance.lifecycle import Move, MoveError, move
from firmware.maintenance.records import (
    FINDINGS,
    TASKS,
    ClockQuality,
    Finding,
    Moment,
    Outcome,
    Task,
    TaskStatus,
    Trend,
    Urgency,
    stable_id,
)
from firmware.maintenance.routines import add_months, counted_since, next_due, raise_routines
from firmware.maintenance.summaries import (
    COVERAGE,
    KINDS,
    PERFORMANCE,
    SOILING,
    TALLIES,
    TELEMETRY,
    THUMBNAILS,
    Coverage,
    DayYield,
    Performance,
    Ring,
    Soiling,
    Tally,
    Telemetry,
    ThinChart,
    Thumbnail,
)
from firmware.maintenance.tasks import record_findings
from firmware.maintenance.times import correct_times
from firmware.maintenance.wording import TaskText, describe, task_text

__all__ = [
    "COVERAGE",
    "FINDINGS",
    "KINDS",
    "PERFORMANCE",
    "SOILING",
    "TALLIES",
    "TASKS",
    "TELEMETRY",
    "THUMBNAILS",
    "Catalogue",
    "ClockQuality",
    "Coverage",
    "DayYield",
    "Effort",
    "Finding",
    "Moment",
    "Move",
    "MoveError",
    "Outcome",
    "Performance",
    "Ring",
    "Soiling",
    "Tally",
    "Task",
    "TaskStatus",
    "TaskText",
    "Telemetry",
    "ThinChart",
    "Thumbnail",
    "Trend",
    "Urgency",
    "add_months",
    "alarm_findings",
    "correct_times",
    "counted_since",
    "curve_finding",
    "describe",
    "load_catalogue",
    "move",
    "next_due",
    "raise_routines",
    "record_faults",
    "record_findings",
    "stable_id",
    "task_text",
    "thermal_finding",
]
