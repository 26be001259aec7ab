"""Cells to numbers, with a decimal point or comma and with or without thousands marks."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from acquisition.root_error import PvscoutError

_MISSING = {"", "-", "--", "---", "na", "n/a", "#n/a", "nan", "null", "none"}
_TYPOGRAPHY = str.maketrans({"−": "-"} | dict.fromkeys(" '’\u00a0\u2009\u202f"))
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234: a little over one, or over a thousand
_ACCOUNTANTS_MINUS = re.compile(r"^\(([\d.,]+)\)$|^([\d.,]+)-$")  # (1.5) and 1.5-
_LAST_MARK = re.compile(r"[-+]?[\d.,]*([.,])\d+(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")


class AmbiguousNumberError(PvscoutError, ValueError):
    """Nothing tells whether a number's mark is a decimal or a thousands mark."""


def narrowed(text: str) -> str:
    """With the full-width digits and signs of East Asian keyboards as ASCII. NFKC would also make 10² into 102."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark, from the first cell that can be read only one way."""
    for cell in cells:
        match = _LAST_MARK.fullmatch(cell)
        if match and cell.count(match[1]) == 1 and not _EITHER_WAY.fullmatch(cell):
            return match[1]
    return None


def parse_numbers(cells: list[str], mark: str | None) -> tuple[NDArray[np.float64], list[str]]:
    """The values, NaN where there is none, and the cells that are neither numbers nor left blank."""
    text = "".join(cells)
    if mark and "_" not in text and ("," if mark == "." else ".") not in text:
        with suppress(ValueError):  # the usual block, of plain numbers and blanks, is read at once
            plain = cells if mark == "." else [cell.replace(",", ".") for cell in cells]
            return np.array([float(cell or "nan") for cell in plain]), []
    values = np.fromiter((_number(cell, mark) for cell in cells), np.float64, len(cells))
    unknown = (cells[index] for index in np.flatnonzero(np.isnan(values)))
    return values, [cell for cell in unknown if cell.casefold() not in _MISSING]


def _number(cell: str, mark: str | None) -> float:
    if "_" in cell:  # Python reads 1_2 as 12
        return math.nan
    if mark == ".":
        try:
            return float(cell)
        except ValueError:
            pass
    cell = cell.translate(_TYPOGRAPHY)
    cell = _ACCOUNTANTS_MINUS.sub(r"-\1\2", cell)
    if mark is None and _EITHER_WAY.fullmatch(cell):
        raise AmbiguousNumberError(cell)
    grouped = _GROUPED.fullmatch(cell)
    if grouped and not (grouped[1] == mark and _EITHER_WAY.fullmatch(cell)):
        cell = cell.replace(grouped[1], "")
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan
