"""Results as people see them."""

from firmware.report.diagnosis import write_diagnosis
from firmware.report.pictures import annotate, save_picture

__all__ = ["annotate", "save_picture", "write_diagnosis"]
