"""I-V curves as tracers save them."""

import logging
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from acquisition.errors import InputError
from acquisition.logs import Table, read_table

_log = logging.getLogger(__name__)

_NAMES = {
    "V": ("v", "u", "volt", "volts", "voltage", "voltaje", "tension", "tensión", "spannung"),
    "A": ("i", "a", "amps", "amperes", "current", "corriente", "intensidad", "strom"),
}
_PREFIXES = {"m": 1e-3, "k": 1e3, "u": 1e-6, "µ": 1e-6}


def read_curve(path: Path) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Voltage in V and current in A. Raises InputError."""
    table = read_table(path)
    return _column(table, "V", "voltage"), _column(table, "A", "current")


def _column(table: Table, symbol: str, quantity: str) -> NDArray[np.float64]:
    words = [
        re.findall(r"[^\W\d_]+", f"{name} {unit}".lower()) for name, unit in zip(table.header, table.units, strict=True)
    ]
    named = [place for place, each in enumerate(words) if each and each[0] in _NAMES[symbol]]
    # A tracer may add the curve as corrected to standard conditions; the measured one comes first.
    if not named:
        raise InputError(table.path, f"has no {quantity} column, only {', '.join(table.header)}")
    prefixes = [word[0] for word in words[named[0]][1:] if word[1:] == symbol.lower() and word[0] in _PREFIXES]
    values = table.numbers(named[0])
    if lost := table.unreadable(named[0]):
        _log.warning("%s: %s cells that are no number, such as %r: %d", table.path, quantity, min(lost), lost.total())
    return values * (_PREFIXES[prefixes[0]] if prefixes else 1)
