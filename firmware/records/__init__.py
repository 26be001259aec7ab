"""The kinds of record that are stored and sent, their ids and merge rules, and the clock that dates them."""

from firmware.records.clock import FIRST_RELEASE, Clock, ClockQuality, Moment, is_implausible
from firmware.records.english import ENGLISH, fact, place_name
from firmware.records.finding import DIRT, FACT_FIELDS, FINDINGS, OUTSIDE_CAUSES, SHADE, WEEDS, Finding, Trend
from firmware.records.ids import stable_id
from firmware.records.inspection import INSPECTIONS, InspectionLog, Measured
from firmware.records.judgement import Judgement
from firmware.records.plant_map import MOSAICS, TABLES, MappedTable, Mark, TableMosaic
from firmware.records.summaries import (
    COVERAGE,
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
    Standing,
    Tally,
    Telemetry,
    ThinChart,
    Thumbnail,
)
from firmware.records.task import TASKS, Outcome, Task, TaskStatus
from firmware.records.time_correction import correct_times
from sync.files import FILE_PARTS

KINDS = (
    FINDINGS,
    TASKS,
    THUMBNAILS,
    COVERAGE,
    TALLIES,
    PERFORMANCE,
    SOILING,
    TELEMETRY,
    TABLES,
    MOSAICS,
    INSPECTIONS,
    FILE_PARTS,
)

__all__ = [
    "COVERAGE",
    "DIRT",
    "ENGLISH",
    "FACT_FIELDS",
    "FINDINGS",
    "FIRST_RELEASE",
    "INSPECTIONS",
    "KINDS",
    "MOSAICS",
    "OUTSIDE_CAUSES",
    "PERFORMANCE",
    "SHADE",
    "SOILING",
    "TABLES",
    "TALLIES",
    "TASKS",
    "TELEMETRY",
    "THUMBNAILS",
    "WEEDS",
    "Clock",
    "ClockQuality",
    "Coverage",
    "DayYield",
    "Finding",
    "InspectionLog",
    "Judgement",
    "MappedTable",
    "Mark",
    "Measured",
    "Moment",
    "Outcome",
    "Performance",
    "Ring",
    "Soiling",
    "Standing",
    "TableMosaic",
    "Tally",
    "Task",
    "TaskStatus",
    "Telemetry",
    "ThinChart",
    "Thumbnail",
    "Trend",
    "correct_times",
    "fact",
    "is_implausible",
    "place_name",
    "stable_id",
]
