"""Which palette a picture is drawn in, judged from a sample of its colours."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from vision.jit import kernel
from vision.palettes.catalogue import Palette, renderings

_SAMPLES = 256
_GREY_CHROMA = 6
_GREY_SHARE = 0.85
_POINT_SPACING = 8.0  # Along a palette's curve. Distances here are in 8-bit RGB steps.
_OUTLIER = 40.0  # Overlays and the mixed colours of edges count as this far off and no more.
_MAX_MISFIT = 21.0
_MAX_GIVEN_MISFIT = 28.0
_MISFIT_PER_CHROMA = 0.16  # A dull picture lies near some palette by chance, so it must fit more closely.
_IRON_FAVOUR = 3.0  # A frame of few colours fits several palettes, and iron is the one that cameras use most.
_NEIGHBOURS = 24
_CURVE_WIDTH, _CURVE_WIDTH_PER_CHROMA = 0.3, 0.035

_COLOURFUL = [palette for palette in Palette if palette not in (Palette.GREY, Palette.BLACK_HOT)]
# Roberts' sequence covers a frame evenly and cannot fall in step with rows of modules.
_PLACES = (0.5 + np.arange(_SAMPLES)[:, None] * np.array([0.7548776662, 0.5698402910])) % 1


def sample_colours(bgr: NDArray[np.uint8]) -> NDArray[np.float32]:
    """Rows of blue, green and red. Black and white are left out where possible: margins and saturation say nothing."""
    rows, columns = (_PLACES * bgr.shape[:2]).astype(np.intp).T
    sample = np.ascontiguousarray(bgr[rows, columns].T, np.float32)
    telling = (sample.max(axis=0) > 20) & (sample.min(axis=0) < 235)
    return np.ascontiguousarray(sample[:, telling]) if telling.sum() >= _NEIGHBOURS else sample


def is_grey(sample: NDArray[np.float32]) -> bool:
    return bool(np.count_nonzero(np.ptp(sample, axis=0) <= _GREY_CHROMA) >= _GREY_SHARE * sample.shape[1])


def recognise(sample: NDArray[np.float32]) -> tuple[Palette, NDArray[np.uint8]] | None:
    """The colour palette that fits, and the table by which this camera draws it."""
    candidates, points, stops, favour = _candidates()
    misfits = _misfits(sample, points, stops)
    best = int(np.argmin(misfits - favour))
    limit = min(_MAX_MISFIT, _POINT_SPACING / 4 + _MISFIT_PER_CHROMA * float(np.ptp(sample, axis=0).mean()))
    return candidates[best] if misfits[best] <= limit else None


def fitting_table(sample: NDArray[np.float32], tables: Sequence[NDArray[np.uint8]]) -> NDArray[np.uint8] | None:
    """The closest of the tables, unless the picture is plainly drawn in none of them."""
    misfits = _misfits(sample, *_curves(tables))
    return tables[int(np.argmin(misfits))] if misfits.min() <= _MAX_GIVEN_MISFIT else None


def lies_on_a_curve(sample: NDArray[np.float32]) -> bool:
    """Whether one number could have given these colours. JPEG blurs a curve more, the stronger its colours are."""
    return _curve_width(sample) <= _CURVE_WIDTH + _CURVE_WIDTH_PER_CHROMA * float(np.ptp(sample, axis=0).mean())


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
