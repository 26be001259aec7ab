"""Otsu's threshold."""

import numpy as np
from numpy.typing import NDArray

from vision.jit import kernel


@kernel
def histogram(levels: NDArray[np.uint8]) -> NDArray[np.int64]:
    """Counts of each of the 256 levels in a flat array."""
    # Neighbouring pixels often share a level; four tables keep one increment from waiting for the last.
    tables = np.zeros((4, 256), np.uint32)
    for quad in range(levels.size // 4):
        for table in range(4):
            tables[table, levels[np.uint64(4 * quad + table)]] += np.uint32(1)
    for level in levels[levels.size // 4 * 4 :]:
        tables[0, level] += np.uint32(1)
    counts: NDArray[np.int64] = tables.astype(np.int64).sum(axis=0)
    return counts


@kernel
def otsu_threshold(counts: NDArray[np.int64]) -> int:
    """The last level of the lower class, in the split that parts a histogram best. A lone level is all lower class."""
    total, moment = counts.sum(), (counts * np.arange(counts.size)).sum()
    below = moment_below = 0
    threshold, best = counts.size - 1, 0.0
    for level in range(counts.size):
        below += counts[level]
        moment_below += counts[level] * level
        if 0 < below < total:
            gap = moment_below / below - (moment - moment_below) / (total - below)
            variance = gap * gap * below * (total - below)
            if variance > best:
                threshold, best = level, variance
    return threshold
