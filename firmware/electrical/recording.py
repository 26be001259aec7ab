"""From a diagnosis to stored records."""

from datetime import datetime

from firmware.config import Config
from firmware.electrical.findings import record_faults
from firmware.electrical.performance import record_performance
from firmware.records import Moment
from sync import Transaction
from telemetry import Diagnosis


def record_diagnosis(
    transaction: Transaction, diagnosis: Diagnosis, now: Moment, config: Config, *, live_until: datetime | None = None
) -> None:
    """Store the findings, their tasks and each unit's performance.

    `live_until` is given for the device's own readings, and is the end of their last whole day.
    """
    record_faults(transaction, diagnosis.faults, now, config, live=live_until is not None)
    record_performance(transaction, diagnosis, config.site.name, live_until)
