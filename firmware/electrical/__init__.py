"""The electrical pipeline: recorded logs and live readings, joined to the config's units and diagnosed.

`warning` and `soiling` are imported on use, to keep the service's start short.
"""

from firmware.electrical.findings import alarm_findings, curve_finding, record_faults
from firmware.electrical.history import History, Sample
from firmware.electrical.log_recording import record_logs
from firmware.electrical.logs import LogResult, analyze_logs, read_plant
from firmware.electrical.recording import record_diagnosis
from firmware.electrical.units import configured_unit
from firmware.electrical.watch import Watch

__all__ = [
    "History",
    "LogResult",
    "Sample",
    "Watch",
    "alarm_findings",
    "analyze_logs",
    "configured_unit",
    "curve_finding",
    "read_plant",
    "record_diagnosis",
    "record_faults",
    "record_logs",
]
