"""Readings to electrical diagnoses. Pure functions and small state: no files, devices or clocks."""

from telemetry.curves import Curve, judge_curve
from telemetry.diagnosis import Diagnosis, diagnose, in_module_plane
from telemetry.inputs import (
    DAY,
    HOUR,
    Array,
    Datasheet,
    Limits,
    Mount,
    PlannedWork,
    Readings,
    Site,
    SiteContext,
    Status,
    TrackerAxis,
    Unit,
)
from telemetry.results import LOSS_KINDS, PLANT, Cause, Day, Fault, FaultKind, Loss, Month, PeerFit, Reference, Summary
from telemetry.root_error import PvscoutError

__all__ = [
    "DAY",
    "HOUR",
    "LOSS_KINDS",
    "PLANT",
    "Array",
    "Cause",
    "Curve",
    "Datasheet",
    "Day",
    "Diagnosis",
    "Fault",
    "FaultKind",
    "Limits",
    "Loss",
    "Month",
    "Mount",
    "PeerFit",
    "PlannedWork",
    "PvscoutError",
    "Readings",
    "Reference",
    "Site",
    "SiteContext",
    "Status",
    "Summary",
    "TrackerAxis",
    "Unit",
    "diagnose",
    "in_module_plane",
    "judge_curve",
]
