"""Medians of short lists, for which NumPy's own costs ten times as much."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vision.jit import kernel


def median(values: NDArray[Any]) -> float:
    ordered = np.sort(values, axis=None)
    return float(ordered[(ordered.size - 1) // 2] + ordered[ordered.size // 2]) / 2


@kernel
def median_of_last(values: NDArray[Any]) -> NDArray[Any]:
    """The median along the last axis."""
    count = values.shape[-1]
    lists = np.ascontiguousarray(values).reshape(-1, count)
    medians, scratch = np.empty(len(lists), values.dtype), np.empty(count, values.dtype)
    for row in range(len(lists)):
        for place in range(count):
            _insert(scratch, place, lists[row, place])
        medians[row] = (scratch[(count - 1) // 2] + scratch[count // 2]) / 2
    return medians.reshape(values.shape[:-1])


@kernel
def median_of_rows(table: NDArray[Any], chosen: NDArray[np.int64]) -> NDArray[Any]:
    """For each list of row numbers, the median of those rows of the table."""
    count = chosen.shape[1]
    medians, scratch = np.empty((len(chosen), table.shape[1]), table.dtype), np.empty(count, table.dtype)
    for row in range(len(chosen)):
        for column in range(table.shape[1]):
            for place in range(count):
                _insert(scratch, place, table[chosen[row, place], column])
            medians[row, column] = (scratch[(count - 1) // 2] + scratch[count // 2]) / 2
    return medians


@kernel
def _insert(ordered: NDArray[Any], count: int, value: float) -> None:
    """With no branch on the values, which the processor could not foresee."""
    for place in range(count):
        ordered[place], value = min(ordered[place], value), max(ordered[place], value)
    ordered[count] = value
