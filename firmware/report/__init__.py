"""Results as people see them: pages, charts and exports."""

from firmware.report.diagnosis import write_diagnosis
from firmware.report.page import write_report

__all__ = ["write_diagnosis", "write_report"]
