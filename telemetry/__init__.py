"""Readings to electrical diagnoses. Pure functions and small state: no files, devices or clocks."""

from telemetry.curves import Curve, judge_curve
from telemetry.diagnosis import Diagnosis, diagnose
from telemetry.inputs import DAY, HOUR, Array, Datasheet, Limits, Readings, Unit
from telemetry.results import LOSS_KINDS, PLANT, Cause, Day, Fault, FaultKind, Month, PeerFit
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
    "Month",
    "PeerFit",
    "PvscoutError",
    "Readings",
    "Unit",
    "diagnose",
    "judge_curve",
]
