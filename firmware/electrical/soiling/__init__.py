"""Soiling: readings and the config's prices to advice, and the advice to records."""

from firmware.electrical.soiling.advice import Advice, advise
from firmware.electrical.soiling.recording import as_record, check_soiling, own_readings, record_soiling
from firmware.electrical.soiling.seasons import Calendar

__all__ = ["Advice", "Calendar", "advise", "as_record", "check_soiling", "own_readings", "record_soiling"]
