"""Findings, and the tasks that they raise."""

from firmware.maintenance.findings import electrical_findings, thermal_findings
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
    "electrical_findings",
    "record_findings",
    "thermal_findings",
]
