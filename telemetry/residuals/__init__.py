"""A unit against its own model: calibration, residual charts, and the faults that they name."""

from telemetry.residuals.calibration import Calibration
from telemetry.residuals.check import UnitCheck, check_unit
from telemetry.residuals.measurements import clipping, dc_power
from telemetry.residuals.monitor import Chart, Monitor

__all__ = ["Calibration", "Chart", "Monitor", "UnitCheck", "check_unit", "clipping", "dc_power"]
