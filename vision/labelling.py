"""Connected regions of a mask, 8-connected. Runs of pixels are labelled, not the pixels themselves."""

import numpy as np
from numpy.typing import NDArray

from vision.jit import kernel, part

# The columns of a table of runs. STOP is one past the last pixel.
ROW, START, STOP, LABEL = range(4)


@kernel
def label_runs(mask: NDArray[np.uint8]) -> tuple[NDArray[np.int32], int]:
    """The runs of a mask of 0 and 1, and the number of regions. Labels count from 0 in reading order."""
    runs = _find_runs(mask)
    parents = _each_its_own(len(runs))
    above = 0
    for run in range(len(runs)):
        row, start, stop = runs[run, ROW], runs[run, START], runs[run, STOP]
        while runs[above, ROW] < row - 1 or (runs[above, ROW] == row - 1 and runs[above, STOP] < start):
            above += 1
        touching = above
        while runs[touching, ROW] == row - 1 and runs[touching, START] <= stop:
            first, second = _root(parents, touching), _root(parents, run)
            parents[max(first, second)] = min(first, second)
            touching += 1
    count = 0
    for run in range(len(runs)):
        if parents[run] == run:
            runs[run, LABEL] = count
            count += 1
        else:
            runs[run, LABEL] = runs[parents[run], LABEL]
    return runs, count


@kernel
def bounding_boxes(runs: NDArray[np.int32], count: int) -> NDArray[np.int32]:
    """A row of x, y, width and height for each region."""
    boxes = np.zeros((count, 4), np.int32)
    for run in range(len(runs)):
        box, row, start, stop = boxes[runs[run, LABEL]], runs[run, ROW], runs[run, START], runs[run, STOP]
        if box[3] == 0:
            box[0], box[1] = start, row
        left, right = min(box[0], start), max(box[0] + box[2], stop)
        box[0], box[2], box[3] = left, right - left, row + 1 - box[1]
    return boxes


@kernel
def label_linked(count: int, firsts: NDArray[np.int64], seconds: NDArray[np.int64]) -> NDArray[np.int64]:
    """For each of `count` things, the first one that it is linked to by a chain of pairs."""
    parents = _each_its_own(count)
    for pair in range(len(firsts)):
        first, second = _root(parents, firsts[pair]), _root(parents, seconds[pair])
        parents[max(first, second)] = min(first, second)
    for thing in range(count):
        parents[thing] = parents[parents[thing]]
    return parents


@part
def _find_runs(mask: NDArray[np.uint8]) -> NDArray[np.int32]:
    (height, width), flat = mask.shape, mask.reshape(mask.size)
    runs = np.empty((height * ((width + 1) // 2), 4), np.int32)
    edges = np.zeros(width // 8 * 8 + 8, np.uint8)
    words, inner_edges = edges.view(np.uint64), edges[1:]
    places, busy = np.empty(edges.size + 1, np.int32), np.empty(words.size, np.int32)
    count = 0
    for y in range(height if width else 0):
        row, shifted = flat[y * width :], flat[y * width + 1 :]
        # One pixel too far where there is one, since a width less one would leave a long tail that no vector fits.
        for x in range(min(width, len(shifted))):
            inner_edges[x] = (row[x] != 0) != (shifted[x] != 0)
        edges[0], edges[width] = row[0] != 0, row[width - 1] != 0
        # Edges are rare, so eight pixels are passed over at a time. A branch here would mostly be guessed wrong.
        busy_count = found = np.uint64(0)
        for word in range(words.size):
            busy[busy_count] = word
            busy_count += np.uint8(words[word] != 0)
        for word in busy[:busy_count]:
            for byte in range(8):
                places[found] = 8 * word + byte
                found += edges[np.uint64(8 * word + byte)]
        for pair in range(int(found) // 2):
            runs[count, ROW], runs[count, START], runs[count, STOP] = y, places[2 * pair], places[2 * pair + 1]
            count += 1
    return runs[:count]


@part
def _each_its_own(count: int) -> NDArray[np.int64]:
    parents = np.empty(count, np.int64)
    for thing in range(count):
        parents[thing] = thing
    return parents


@part
def _root(parents: NDArray[np.int64], run: int) -> int:
    while parents[run] != run:
        parents[run] = parents[parents[run]]
        run = parents[run]
    return run
