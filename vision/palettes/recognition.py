"""Which palette a picture is drawn in, judged from a sample of its colours."""

from collections.abc import Sequence
from functools import cache, lru_cache

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.jit import kernel
from vision.palettes.catalogue import Palette, renderings

_SAMPLES = 256
_TRIES = 9
_GREY_CHROMA = 6
_GREY_SHARE = 0.85
_POINT_SPACING = 8.0  # Along a palette's curve. Distances here are in 8-bit RGB steps.
_OUTLIER = 40.0  # Overlays and the mixed colours of edges count as this far off and no more.
_MAX_MISFIT = 21.0
_MAX_GIVEN_MISFIT = 28.0
_MAX_TABLE_DIFFERENCE = 12.0
_MISFIT_PER_CHROMA = 0.16  # A dull picture lies near some palette by chance, so it must fit more closely.
_IRON_FAVOUR = 3.0  # A frame of few colours fits several palettes, and iron is the one that cameras use most.
_NEIGHBOURS = 24
_CURVE_WIDTH = 0.8
_CHROMA_PER_BLUR = 50.0

_COLOURFUL: list[Palette] = [palette for palette in Palette if palette not in (Palette.GREY, Palette.BLACK_HOT)]
# Roberts' sequence covers a frame evenly and cannot fall in step with rows of modules.
_PLACES = (0.5 + np.arange(_SAMPLES)[:, None] * np.array([0.7548776662, 0.5698402910])) % 1


def sample_colours(bgr: NDArray[np.uint8]) -> NDArray[np.float32]:
    """Rows of blue, green and red. Black and white are left out where possible: margins and saturation say nothing."""
    sample = _calm_colours(bgr.reshape(-1), bgr.shape[0], bgr.shape[1], _PLACES)
    telling = (sample.max(axis=0) > 20) & (sample.min(axis=0) < 235)
    return np.ascontiguousarray(sample[:, telling]) if telling.sum() >= _NEIGHBOURS else sample


def is_grey(sample: NDArray[np.float32]) -> bool:
    return bool(np.count_nonzero(np.ptp(sample, axis=0) <= _GREY_CHROMA) >= _GREY_SHARE * sample.shape[1])


def recognise(sample: NDArray[np.float32]) -> tuple[Palette, NDArray[np.uint8]] | None:
    """The colour palette that fits, and the table by which this camera draws it."""
    candidates, points, stops, favour = _candidates()
    misfits = _misfits(sample[:, ::2].copy(), points, stops)
    best = int(np.argmin(misfits - favour))
    limit = min(_MAX_MISFIT, _POINT_SPACING / 4 + _MISFIT_PER_CHROMA * float(np.ptp(sample, axis=0).mean()))
    return candidates[best] if misfits[best] <= limit else None


def name_of(table: NDArray[np.uint8]) -> Palette | None:
    """The known palette that a table of 256 colours is, or nearly is."""
    candidates = _candidates()[0]
    differences = [cv2.norm(table, known, cv2.NORM_L1) / table.size for _, known in candidates]
    return candidates[int(np.argmin(differences))][0] if min(differences) <= _MAX_TABLE_DIFFERENCE else None


def fitting_table(sample: NDArray[np.float32], tables: Sequence[NDArray[np.uint8]]) -> NDArray[np.uint8] | None:
    """The closest of the tables, unless the picture is plainly drawn in none of them."""
    misfits = _misfits(sample, *_curves(tables))
    return tables[int(np.argmin(misfits))] if misfits.min() <= _MAX_GIVEN_MISFIT else None


def lies_on_a_curve(sample: NDArray[np.float32]) -> bool:
    """Whether one number could have given these colours. JPEG blurs a curve more, the stronger its colours are."""
    return _curve_width(sample) <= _CURVE_WIDTH + (float(np.ptp(sample, axis=0).mean()) / _CHROMA_PER_BLUR) ** 2


@kernel
def _calm_colours(bgr: NDArray[np.uint8], height: int, width: int, places: NDArray[np.float64]) -> NDArray[np.float32]:
    """Near each place, the colour that differs least from its neighbours: on edges JPEG mixes colours off the curve."""
    sample = np.empty((3, len(places)), np.float32)
    for place in range(len(places)):
        top, left, least = int(places[place, 0] * height), int(places[place, 1] * width), 1 << 20
        for step in range(_TRIES):
            y, x = min(top + 3 * (step // 3), height - 1), min(left + 3 * (step % 3), width - 1)
            here = 3 * (y * width + x)
            before = 3 * (max(y - 2, 0) * width + max(x - 2, 0))
            above = 3 * (max(y - 1, 0) * width + min(x + 2, width - 1))
            below = 3 * (min(y + 2, height - 1) * width + x)
            change = 0
            for other in (before, above, below):
                for channel in range(3):
                    change += int(abs(np.int32(bgr[here + channel]) - np.int32(bgr[other + channel])))
            if change < least:
                least = change
                for channel in range(3):
                    sample[channel, place] = bgr[here + channel]
    return sample


@cache
def _candidates() -> tuple[
    list[tuple[Palette, NDArray[np.uint8]]], NDArray[np.float32], NDArray[np.intp], NDArray[np.float64]
]:
    candidates = [(palette, table) for palette in _COLOURFUL for table in renderings(palette)]
    favour = np.array([_IRON_FAVOUR * (palette is Palette.IRON) for palette, _ in candidates])
    return candidates, *_curves([table for _, table in candidates]), favour


def _curves(tables: Sequence[NDArray[np.uint8]]) -> tuple[NDArray[np.float32], NDArray[np.intp]]:
    """The points of all curves, and where each curve stops."""
    curves = [_spaced_points(table.tobytes()) for table in tables]
    return np.concatenate(curves), np.cumsum([len(curve) for curve in curves])


@lru_cache(maxsize=64)
def _spaced_points(table_bytes: bytes) -> NDArray[np.float32]:
    table = np.frombuffer(table_bytes, np.uint8).reshape(-1, 3).astype(np.float32)
    travelled = np.linalg.norm(np.diff(table, axis=0, prepend=table[:1]), axis=1).cumsum()
    places = np.linspace(0, travelled[-1], int(travelled[-1] / _POINT_SPACING) + 2)
    return np.stack([np.interp(places, travelled, channel) for channel in table.T], axis=1).astype(np.float32)


@kernel
def _misfits(sample: NDArray[np.float32], points: NDArray[np.float32], stops: NDArray[np.intp]) -> NDArray[np.float64]:
    """The sample's mean distance from each curve."""
    misfits = np.zeros(len(stops))
    blues, greens, reds = sample[0], sample[1], sample[2]
    nearest = np.empty(blues.size, np.float32)
    for curve in range(len(stops)):
        nearest[:] = _OUTLIER**2
        for point in range(stops[curve - 1] if curve else 0, stops[curve]):
            blue, green, red = points[point, 0], points[point, 1], points[point, 2]
            for i in range(nearest.size):
                nearest[i] = min(nearest[i], (blues[i] - blue) ** 2 + (greens[i] - green) ** 2 + (reds[i] - red) ** 2)
        for i in range(nearest.size):
            misfits[curve] += np.sqrt(nearest[i]) / nearest.size
    return misfits


def _curve_width(sample: NDArray[np.float32]) -> float:
    """How far neighbouring colours typically scatter from the straight line through them."""
    distances = ((sample[:, ::8, None] - sample[:, None, :]) ** 2).sum(axis=0)
    groups = sample.T[np.argpartition(distances, _NEIGHBOURS - 1, axis=1)[:, :_NEIGHBOURS]]
    groups -= groups.mean(axis=1, keepdims=True)
    variances = np.linalg.eigvalsh(groups.transpose(0, 2, 1) @ groups / _NEIGHBOURS)
    return float(np.median(np.sqrt(variances[:, :2].sum(axis=1).clip(0))))
