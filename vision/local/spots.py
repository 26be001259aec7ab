"""Local hot regions: the network says where to look, and Otsu and labelling measure them against healthy surface."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vision.heat import Field
from vision.jit import kernel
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
    inside, peak = np.zeros(rise.shape, np.bool_), np.float32(0)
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
        return np.empty((0, 9))
    found = _hot_regions(rise, float(peak), inside, odds)
    found[:, 0] += left
    found[:, 1] += top
    found[:, _ROUGHNESS] = roughness
    return found


@kernel
def _hot_regions(rise: Field, peak: float, inside: NDArray[np.bool_], odds: Field) -> NDArray[np.float64]:
    levels = (np.minimum(rise, peak) * (255 / peak)).astype(np.uint8)
    # A spot that fills its window leaves Otsu nothing but noise to split.
    lowest = min(otsu_threshold(histogram(levels.ravel())), _HIGHEST_SPLIT)
    regions = _describe(rise, levels > lowest, inside, odds)
    smallest = max(_SMALLEST_TOP * (levels > lowest).sum(), 2)
    # Hot cells that touch come apart at some higher level.
    for level in range(lowest + _PROMINENCE, 255 - _PROMINENCE, _PROMINENCE):
        least_peak = (level + _PROMINENCE) / 255 * peak
        tops = _describe(rise, levels > level, inside, odds)
        distinct, cooler = (tops[:, _PEAK] > least_peak) & (tops[:, _AREA] > smallest), regions[:, _PEAK] <= least_peak
        if distinct.sum() + cooler.sum() > len(regions):
            regions = np.concatenate((tops[distinct], regions[cooler]))
    return regions


@kernel
def _window(
    region: NDArray[np.int32], margin: int, stretch: tuple[float, float], values: Field
) -> tuple[int, int, int, int]:
    """Left, top, right and bottom in the frame."""
    x, y, width, height = region
    return (
        max(0, math.floor((x - margin) * stretch[0])),
        max(0, math.floor((y - margin) * stretch[1])),
        min(values.shape[1], math.ceil((x + width + margin) * stretch[0])),
        min(values.shape[0], math.ceil((y + height + margin) * stretch[1])),
    )


@kernel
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
            healthy = np.sort(samples[:count])
            # The spot's own glow lifts the upper half.
            return healthy[int(0.4 * count)], healthy[int(0.6 * count)] - healthy[int(0.2 * count)]
    return np.inf, 0.0


@kernel
def _describe(rise: Field, hot: NDArray[np.bool_], inside: NDArray[np.bool_], odds: Field) -> NDArray[np.float64]:
    """A row of `Spot`'s fields for each hot region that reaches into the suspect one."""
    runs, count = label_runs(hot.view(np.uint8))
    found = np.zeros((count, 9))
    found[:, :4], found[:, _ODDS] = bounding_boxes(runs, count), -np.inf
    for run in runs:
        for x in range(run[START], run[STOP]):
            if inside[run[ROW], x]:
                found[run[LABEL], _PEAK] = max(found[run[LABEL], _PEAK], rise[run[ROW], x])
                found[run[LABEL], _ODDS] = max(found[run[LABEL], _ODDS], odds[run[ROW], x])
    weights = np.zeros(count)
    for run in runs:
        y, spot = run[ROW], found[run[LABEL]]
        for x in range(run[START], run[STOP]):
            # Blur lowers the rim, so it counts for the mean only in a region that has nothing else.
            inner = run[START] < x < run[STOP] - 1 and 0 < y < len(hot) - 1 and hot[y - 1, x] and hot[y + 1, x]
            weight = 1.0 if inner else 1e-4
            spot[_MEAN] += weight * min(rise[y, x], spot[_PEAK])
            spot[_AREA] += 2 * rise[y, x] > spot[_PEAK]
            weights[run[LABEL]] += weight
    found[:, _MEAN] /= weights
    reached: NDArray[np.float64] = found[found[:, _PEAK] > 0]
    return reached
