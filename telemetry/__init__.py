"""Readings to electrical diagnoses. Pure functions and small state: no files, devices or clocks."""

from telemetry.curves import Curve, judge_curve
from telemetry.diagnosis import diagnose
from telemetry.inputs import Datasheet, Limits, Readings, Unit
from telemetry.results import Cause, Day, Diagnosis, Fault, FaultKind, Month, PeerFit

__all__ = [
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
    "Readings",
    "Unit",
    "diagnose",
    "judge_curve",
]
