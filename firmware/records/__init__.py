"""The kinds of record that are stored and sent, their ids and merge rules, and the clock that dates them."""

from firmware.records.clock import Clock, ClockQuality, Moment
from firmware.records.english import ENGLISH, fact
from firmware.records.finding import FACT_FIELDS, FINDINGS, Finding, Trend
from firmware.records.ids import stable_id
from firmware.records.summaries import (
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
from firmware.records.task import TASKS, Outcome, Task, TaskStatus
from firmware.records.time_correction import correct_times

__all__ = [
    "COVERAGE",
    "ENGLISH",
    "FACT_FIELDS",
    "FINDINGS",
    "KINDS",
    "PERFORMANCE",
    "SOILING",
    "TALLIES",
    "TASKS",
    "TELEMETRY",
    "THUMBNAILS",
    "Clock",
    "ClockQuality",
    "Coverage",
    "DayYield",
    "Finding",
    "Moment",
    "Outcome",
    "Performance",
    "Ring",
    "Soiling",
    "Tally",
    "Task",
    "TaskStatus",
    "Telemetry",
    "ThinChart",
    "Thumbnail",
    "Trend",
    "correct_times",
    "fact",
    "stable_id",
]
