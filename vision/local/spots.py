"""Local hot regions: the network says where to look, and Otsu and labelling measure them against healthy surface."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vision.heat import Field
from vision.jit import kernel, part
from vision.labelling import LABEL, ROW, START, STOP, bounding_boxes, label_runs
from vision.otsu import histogram, otsu_threshold
from vision.results import Box
from vision.segmentation import Maps

_REFERENCE_SAMPLES = 32  # A side. It only bounds the time.
# These were chosen on the tuning part of the hot-spot frames.
_FEWEST_REFERENCES, _LEAST_SHARE = 6, 0.2
_NOISE = 0.1  # Kelvin.
_HIGHEST_SPLIT = 160
_PROMINENCE, _SMALLEST_TOP = 18, 0.02  # In levels, of which the peak has 255; and of the hot area.

_PEAK, _MEAN, _AREA, _ROUGHNESS, _ODDS = range(4, 9)  # Columns of a table of spots, after the box's.
_COLUMNS = 9


class Spot(NamedTuple):
    """`peak` and `mean` are rises over the healthy surface around, whose own spread is `roughness`."""

    box: Box
    peak: float
    mean: float
    area: float  # At half of the peak.
    roughness: float
    odds: float

    @property
    def contrast(self) -> float:
        return self.peak / max(self.roughness, _NOISE)


def measure_spots(values: Field, maps: Maps, suspect: NDArray[np.bool_]) -> list[Spot]:
    """`suspect` marks where to look, at the maps' resolution."""
    mask = suspect.view(np.uint8)
    spots: dict[Box, Spot] = {}
    for region in bounding_boxes(*label_runs(mask)):
        for *box, peak, mean, area, roughness, odds in _measure(
            values, mask, maps.core, maps.surface, maps.fault, region, maps.stretch
        ).tolist():
            spot = Spot(Box(*map(int, box)), peak, mean, area, roughness, odds)
            spots[spot.box] = spot
    # Two suspect regions can lead to the same hot one.
    kept: list[Spot] = []
    for spot in sorted(spots.values(), key=lambda spot: -spot.odds):
        if not any(other.box.contains(*spot.box.centre) and spot.box.contains(*other.box.centre) for other in kept):
            kept.append(spot)
    return kept


@kernel
def _measure(
    values: Field,
    suspect: NDArray[np.uint8],
    core: Field,
    surface: Field,
    fault: Field,
    region: NDArray[np.int32],
    stretch: tuple[float, float],
) -> NDArray[np.float64]:
    size = min(region[2], region[3])
    reference, roughness = _reference(
        values, suspect, core, surface, _window(region, 3 + size // 2, stretch, values), stretch
    )
    left, top, right, bottom = _window(region, 1 + size // 3, stretch, values)
    rise, odds = np.zeros((bottom - top, right - left), np.float32), np.empty((bottom - top, right - left), np.float32)
    inside, peak = np.empty(rise.shape, np.uint8), np.float32(0)
    for y in range(top, bottom):
        for x in range(left, right):
            row, column = int((y + 0.5) / stretch[1]), int((x + 0.5) / stretch[0])
            at = y - top, x - left
            inside[at] = (
                suspect[row, column] and 0 <= column - region[0] < region[2] and 0 <= row - region[1] < region[3]
            )
            odds[at] = fault[row, column]
            if inside[at] or surface[row, column] > 0:
                rise[at] = max(values[y, x] - reference, 0)
            if inside[at]:
                peak = max(peak, rise[at])
    if not peak > 0:
        return np.empty((0, _COLUMNS))
    found = _hot_regions(rise, float(peak), inside, odds)
    for spot in range(len(found)):
        found[spot, 0], found[spot, 1], found[spot, _ROUGHNESS] = found[spot, 0] + left, found[spot, 1] + top, roughness
    return found


@part
def _hot_regions(rise: Field, peak: float, inside: NDArray[np.uint8], odds: Field) -> NDArray[np.float64]:
    levels = np.empty(rise.shape, np.uint8)
    for y in range(rise.shape[0]):
        for x in range(rise.shape[1]):
            levels[y, x] = min(rise[y, x], peak) * (255 / peak)
    counts = histogram(levels.reshape(levels.size))
    # A spot that fills its window leaves Otsu nothing but noise to split.
    lowest, hot_area = min(otsu_threshold(counts), _HIGHEST_SPLIT), 0
    for level in range(lowest + 1, len(counts)):
        hot_area += counts[level]
    regions = _describe(rise, levels, lowest, inside, odds)
    # Hot cells that touch come apart at some higher level.
    for level in range(lowest + _PROMINENCE, 255 - _PROMINENCE, _PROMINENCE):
        least_peak, tops = (level + _PROMINENCE) / 255 * peak, _describe(rise, levels, level, inside, odds)
        parted, count = np.empty((len(tops) + len(regions), _COLUMNS)), 0
        for top in range(len(tops)):
            if tops[top, _PEAK] > least_peak and tops[top, _AREA] > max(_SMALLEST_TOP * hot_area, 2.0):
                count = _append(parted, count, tops[top])
        for region in range(len(regions)):
            if regions[region, _PEAK] <= least_peak:
                count = _append(parted, count, regions[region])
        if count > len(regions):
            regions = parted[:count]
    return regions


@part
def _append(table: NDArray[np.float64], count: int, row: NDArray[np.float64]) -> int:
    for column in range(_COLUMNS):
        table[count, column] = row[column]
    return count + 1


@part
def _window(
    region: NDArray[np.int32], margin: int, stretch: tuple[float, float], values: Field
) -> tuple[int, int, int, int]:
    """Left, top, right and bottom in the frame."""
    x, y, width, height = region[0], region[1], region[2], region[3]
    return (
        max(0, math.floor((x - margin) * stretch[0])),
        max(0, math.floor((y - margin) * stretch[1])),
        min(values.shape[1], math.ceil((x + width + margin) * stretch[0])),
        min(values.shape[0], math.ceil((y + height + margin) * stretch[1])),
    )


@part
def _reference(
    values: Field,
    suspect: NDArray[np.uint8],
    core: Field,
    surface: Field,
    window: tuple[int, int, int, int],
    stretch: tuple[float, float],
) -> tuple[float, float]:
    """The level and the spread of the healthy glass in a window, or failing that of whatever else is there."""
    left, top, right, bottom = window
    rows = range(top, bottom, (bottom - top) // _REFERENCE_SAMPLES + 1)
    columns = range(left, right, (right - left) // _REFERENCE_SAMPLES + 1)
    samples = np.empty(_REFERENCE_SAMPLES**2, np.float32)
    for odds, least in ((core, 0.0), (surface, 0.0), (surface, -np.inf)):
        count = 0
        for y in rows:
            for x in columns:
                row, column = int((y + 0.5) / stretch[1]), int((x + 0.5) / stretch[0])
                if odds[row, column] > least and not suspect[row, column]:
                    samples[count] = values[y, x]
                    count += 1
        if count >= max(_FEWEST_REFERENCES, _LEAST_SHARE * len(rows) * len(columns)):
            healthy = samples[:count]
            # The spot's own glow lifts the upper half.
            return _quantile(healthy, 0.4), _quantile(healthy, 0.6) - _quantile(healthy, 0.2)
    return np.inf, 0.0


@part
def _quantile(values: Field, share: float) -> float:
    """By Hoare's selection, which reorders the values. numba's own sort takes a second to compile."""
    rank, first, last = int(share * len(values)), 0, len(values) - 1
    while first < last:
        pivot, low, high = values[rank], first, last
        while low <= high:
            while values[low] < pivot:
                low += 1
            while pivot < values[high]:
                high -= 1
            if low <= high:
                values[low], values[high] = values[high], values[low]
                low, high = low + 1, high - 1
        first, last = low if high < rank else first, high if rank < low else last
    return float(values[rank])


@part
def _describe(
    rise: Field, levels: NDArray[np.uint8], over: int, inside: NDArray[np.uint8], odds: Field
) -> NDArray[np.float64]:
    """A row of `Spot`'s fields for each region `over` a level that reaches into the suspect one."""
    hot = np.empty_like(levels)
    for y in range(hot.shape[0]):
        for x in range(hot.shape[1]):
            hot[y, x] = levels[y, x] > over
    runs, count = label_runs(hot)
    found, boxes, weights = np.zeros((count, _COLUMNS)), bounding_boxes(runs, count), np.zeros(count)
    for label in range(count):
        for column in range(4):
            found[label, column] = boxes[label, column]
        found[label, _ODDS] = -np.inf
    for run in range(len(runs)):
        y, label = runs[run, ROW], runs[run, LABEL]
        for x in range(runs[run, START], runs[run, STOP]):
            if inside[y, x]:
                found[label, _PEAK] = max(found[label, _PEAK], rise[y, x])
                found[label, _ODDS] = max(found[label, _ODDS], odds[y, x])
    for run in range(len(runs)):
        y, start, stop, label = runs[run, ROW], runs[run, START], runs[run, STOP], runs[run, LABEL]
        for x in range(start, stop):
            # Blur lowers the rim, so it counts for the mean only in a region that has nothing else.
            inner = start < x < stop - 1 and 0 < y < len(hot) - 1 and hot[y - 1, x] > 0 and hot[y + 1, x] > 0
            weight = 1.0 if inner else 1e-4
            found[label, _MEAN] += weight * min(rise[y, x], found[label, _PEAK])
            found[label, _AREA] += 2 * rise[y, x] > found[label, _PEAK]
            weights[label] += weight
    reached = 0
    for label in range(count):
        if found[label, _PEAK] > 0:
            found[label, _MEAN] /= weights[label]
            reached = _append(found, reached, found[label])
    return found[:reached]
