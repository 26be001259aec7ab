"""Medians and quantiles of short lists, for which NumPy's own cost ten times as much."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def median(values: NDArray[Any]) -> float:
    ordered = np.sort(values, axis=None)
    return float(ordered[(ordered.size - 1) // 2] + ordered[ordered.size // 2]) / 2


def quantile(values: NDArray[Any], share: float) -> float:
    """The value that has this share of them under it."""
    return float(np.sort(values, axis=None)[int(share * values.size)])


def mean_of_known(rows: NDArray[Any]) -> NDArray[np.float64]:
    """Of each row, leaving out NaN. 0 where there is nothing else."""
    known = rows == rows
    return np.asarray(np.where(known, rows, 0).sum(axis=1) / known.sum(axis=1).clip(1))
