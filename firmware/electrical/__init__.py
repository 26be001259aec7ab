"""The electrical pipeline: recorded logs and live readings, joined to the config's units and diagnosed.

`firmware.electrical.warning` is public too. It is imported on use, to keep the service's start short.
"""

from firmware.electrical.history import History, Sample
from firmware.electrical.logs import LogResult, analyze_logs, read_plant
from firmware.electrical.performance import record_performance
from firmware.electrical.units import configured_unit
from firmware.electrical.watch import Watch

__all__ = [
    "History",
    "LogResult",
    "Sample",
    "Watch",
    "analyze_logs",
    "configured_unit",
    "read_plant",
    "record_performance",
]
