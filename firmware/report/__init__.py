"""Results as people see them."""

from firmware.report.diagnosis import write_diagnosis
from firmware.report.page import write_report
from firmware.report.pictures import Picture, annotate, close_up, save_picture, to_jpeg

__all__ = ["Picture", "annotate", "close_up", "save_picture", "to_jpeg", "write_diagnosis", "write_report"]
