"""Soiling: readings and the config's prices to advice, and the advice to records."""

from firmware.soiling.advice import Advice, advise
from firmware.soiling.recording import as_record, check_soiling, own_readings, record_soiling
from firmware.soiling.seasons import Calendar

__all__ = ["Advice", "Calendar", "advise", "as_record", "check_soiling", "own_readings", "record_soiling"]
