"""Readings to electrical diagnoses. Pure functions and small state: no files, devices or clocks."""

from telemetry.diagnosis import diagnose
from telemetry.inputs import Limits, Readings, Unit
from telemetry.results import Day, Diagnosis, Fault, FaultKind

__all__ = ["Day", "Diagnosis", "Fault", "FaultKind", "Limits", "Readings", "Unit", "diagnose"]
