"""Findings, and the tasks that they raise."""

from firmware.maintenance.faults import record_faults
from firmware.maintenance.findings import thermal_findings
from firmware.maintenance.records import FINDINGS, KINDS, TASKS, Finding, Task, TaskStatus, Urgency
from firmware.maintenance.tasks import record_findings

__all__ = [
    "FINDINGS",
    "KINDS",
    "TASKS",
    "Finding",
    "Task",
    "TaskStatus",
    "Urgency",
    "record_faults",
    "record_findings",
    "thermal_findings",
]
