"""Findings, and the tasks that they raise."""

from firmware.maintenance.alarms import alarm_findings
from firmware.maintenance.faults import record_faults
from firmware.maintenance.findings import thermal_findings
from firmware.maintenance.records import (
    FINDINGS,
    KINDS,
    TALLIES,
    TASKS,
    TELEMETRY,
    THUMBNAILS,
    ClockQuality,
    Finding,
    Moment,
    Tally,
    Task,
    TaskStatus,
    Telemetry,
    Thumbnail,
    Urgency,
)
from firmware.maintenance.tasks import record_findings
from firmware.maintenance.times import correct_times

__all__ = [
    "FINDINGS",
    "KINDS",
    "TALLIES",
    "TASKS",
    "TELEMETRY",
    "THUMBNAILS",
    "ClockQuality",
    "Finding",
    "Moment",
    "Tally",
    "Task",
    "TaskStatus",
    "Telemetry",
    "Thumbnail",
    "Urgency",
    "alarm_findings",
    "correct_times",
    "record_faults",
    "record_findings",
    "thermal_findings",
]
