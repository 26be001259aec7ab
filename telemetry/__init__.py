"""Readings to electrical diagnoses. Pure functions and small state: no files, devices or clocks."""

from telemetry.chart import Episode, EwmaChart
from telemetry.diagnosis import diagnose
from telemetry.inputs import Limits, Readings, Unit
from telemetry.results import Day, Diagnosis, Fault, FaultKind

__all__ = ["Day", "Diagnosis", "Episode", "EwmaChart", "Fault", "FaultKind", "Limits", "Readings", "Unit", "diagnose"]
