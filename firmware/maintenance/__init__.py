"""Findings, and the tasks that they raise."""

from firmware.maintenance.alarms import alarm_findings
from firmware.maintenance.curves import curve_finding
from firmware.maintenance.faults import record_faults
from firmware.maintenance.findings import thermal_finding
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
)
from firmware.maintenance.routines import raise_routines
from firmware.maintenance.summaries import (
    COVERAGE,
    KINDS,
    PERFORMANCE,
    SOILING,
    TALLIES,
    TELEMETRY,
    THUMBNAILS,
    Coverage,
    Performance,
    Soiling,
    Tally,
    Telemetry,
    Thumbnail,
)
from firmware.maintenance.tasks import record_findings
from firmware.maintenance.times import correct_times
from firmware.maintenance.wording import TaskText, task_text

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
    "ClockQuality",
    "Coverage",
    "Finding",
    "Moment",
    "Outcome",
    "Performance",
    "Soiling",
    "Tally",
    "Task",
    "TaskStatus",
    "TaskText",
    "Telemetry",
    "Thumbnail",
    "Trend",
    "Urgency",
    "alarm_findings",
    "correct_times",
    "curve_finding",
    "raise_routines",
    "record_faults",
    "record_findings",
    "task_text",
    "thermal_finding",
]
