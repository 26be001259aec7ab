"""Rows that a clock gone wrong has dated years from the rest."""

import numpy as np
from numpy.typing import NDArray

from acquisition.logs.series import Array

_DAY = 86_400
_FAR_DAYS = 2 * 365
_FEW_DAYS = 3  # more than this is an earlier campaign


def outlier_rows(times: Array) -> NDArray[np.bool_]:
    """The rows of a few days that lie years from all others, unless they are a large part of the log."""
    row_days = times // _DAY
    days, rows = np.unique(row_days[~np.isnan(times)], return_counts=True)
    spells = np.cumsum(np.diff(days, prepend=days[:1]) > _FAR_DAYS)
    rows_in_spell = np.bincount(spells, rows)
    is_outlier = (np.bincount(spells) <= _FEW_DAYS) & (rows_in_spell <= rows_in_spell.max(initial=0) / 2)
    return np.isin(row_days, days[is_outlier[spells]])
