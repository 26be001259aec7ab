"""A unit against its own model: calibration, residual charts, and the faults that they name."""

from telemetry.residuals.check import UnitCheck, check_unit, clipping

__all__ = ["UnitCheck", "check_unit", "clipping"]
