"""A column of an inverter's states, as the codes 0 (any other), 1 (limited by the grid) and 2 (planned work)."""

import re
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from acquisition.logs.names import words
from acquisition.logs.stamps import numbered

CODES = {"other": 0, "limited": 1, "planned_work": 2}

# Derating is left out: an inverter does that by itself when it is too hot.
_WORDS = {
    "limited": r"curtail|dispatch|setpoint|abregel|abgeregelt|vertimiento|limitad|\blimited|power limit",
    "planned_work": r"maintenance|\bplanned|mantenimiento|manutencao|manutenzione|wartung",
}
_OWN_DOING = re.compile(r"\b(?:not|no|non|kein\w*|sin|unplanned|required|needed|due|self|temp\w*|therm\w*|derat\w*)\b")


def state_codes(cells: Iterable[str], meanings: Mapping[str, str]) -> NDArray[np.float64]:
    """`meanings` gives a key of CODES for a maker's own words or numbers. A blank cell is NaN."""
    given = {_spelled(state): CODES[meaning] for state, meaning in meanings.items()}
    states, places = numbered(cells)
    return np.array([given.get(_spelled(state), _code(state)) for state in states], float)[places]


def _spelled(state: str) -> str:
    """A spreadsheet writes the code 5 as 5.0."""
    return " ".join(words(state.removesuffix(".0")))


def _code(state: str) -> float:
    text = _spelled(state)
    if not text:
        return np.nan
    known = (CODES[meaning] for meaning, pattern in _WORDS.items() if re.search(pattern, text))
    return CODES["other"] if _OWN_DOING.search(text) else next(known, CODES["other"])
