"""Otsu's threshold."""

import numpy as np
from numpy.typing import NDArray

from vision.jit import kernel, part

_ALL_255 = np.uint64(2**64 - 1)


@part
def histogram(levels: NDArray[np.uint8]) -> NDArray[np.int64]:
    """Counts of each of the 256 levels in a flat array."""
    counts = np.zeros(256, np.int64)
    for pixel in range(levels.size):
        counts[levels[pixel]] += 1
    return counts


@kernel
def large_histogram(levels: NDArray[np.uint8]) -> NDArray[np.int64]:
    """The same, in half the time for a whole frame: it counts pairs of pixels, and passes over those at the top."""
    whole = levels.size // 8 * 8
    counts, pair_counts = histogram(levels[whole:]), np.zeros(256 * 256, np.uint32)
    words, at_the_top = levels[:whole].view(np.uint64), 0
    for word in words:
        if word == _ALL_255:
            at_the_top += 8
            continue
        for shift in range(0, 64, 16):
            pair_counts[np.uint16(word >> np.uint64(shift))] += np.uint32(1)
    seconds = np.zeros(256, np.uint32)
    for first in range(256):
        row, total = pair_counts[256 * first :], np.uint32(0)
        for second in range(256):
            seconds[second] += row[second]
            total = np.uint32(total + row[second])
        counts[first] += total
    for level in range(256):
        counts[level] += seconds[level]
    counts[255] += at_the_top
    return counts


@kernel
def otsu_threshold(counts: NDArray[np.int64]) -> int:
    """The last level of the lower class, in the split that parts a histogram best. A lone level is all lower class."""
    total = moment = below = moment_below = 0
    for level in range(counts.size):
        total, moment = total + counts[level], moment + counts[level] * level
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
