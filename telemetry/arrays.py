"""Array idioms for series in which NaN is unknown."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from telemetry.inputs import Array, Mask

Indices = NDArray[np.intp]

_BLOCK = 64


def runs(mask: Mask) -> list[slice]:
    """Each stretch of consecutive True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def clusters(rows: Indices, place: Array | Indices, gap: float) -> list[Indices]:
    """The rows, parted wherever `place` moves on by more than `gap` from one of them to the next."""
    return np.split(rows, np.flatnonzero(np.diff(place[rows]) > gap) + 1) if rows.size else []


def divide(dividend: Array, divisor: Array | float) -> Array:
    """NaN where the divisor is not positive."""
    return dividend / np.where(np.greater(divisor, 0), divisor, np.nan)


def quantile(values: Array, share: float) -> float:
    known = values[np.isfinite(values)]
    return float(np.quantile(known, share)) if known.size else np.nan


def top(values: Array) -> float:
    """The highest level reached, spikes aside; 0 if nothing is positive."""
    return float(np.nan_to_num(quantile(values[values > 0], 0.99)))


def column_quantile(rows: Array, share: float) -> Array:
    """As `np.nanquantile` down each column, but many times faster, and silent on a column that is all unknown."""
    place = np.maximum(np.isfinite(rows).sum(axis=0) - 1, 0) * share
    either_side = np.stack([np.floor(place), np.ceil(place)]).astype(int)
    return np.asarray(np.take_along_axis(np.sort(rows, axis=0), either_side, axis=0).mean(axis=0))


def median_of_others(rows: Array) -> Array:
    """For each cell, the median of the other known cells in its column."""
    ordered = np.sort(np.vstack([rows, np.full(rows.shape[1], np.nan)]), axis=0)
    known = np.isfinite(rows).sum(axis=0)
    columns = np.arange(rows.shape[1])
    medians = np.zeros_like(rows)
    for median, row in zip(medians, rows, strict=True):
        others = known - np.isfinite(row)
        for place in (np.maximum(others - 1, 0) // 2, others // 2):
            median += ordered[place + (ordered[place, columns] >= row), columns] / 2
    return medians


def windows(values: Array, size: int) -> Array:
    """A row for each value, with that value in its middle. The ends are mirrored."""
    return sliding_window_view(np.pad(values, size // 2, "reflect"), size)


def moving_median(values: Array, window: int) -> Array:
    return np.asarray(np.median(windows(values, window), axis=1))


def ratio_of_sums(dividend: Array, divisor: Array) -> float:
    """Over the places where both are known."""
    both = np.isfinite(dividend + divisor)
    total = divisor[both].sum()
    return float(dividend[both].sum() / total) if total > 0 else np.nan


def total(values: Array) -> float | None:
    known = values[np.isfinite(values)]
    return float(known.sum()) if known.size else None


def or_none(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def ratio_error(dividend: Array, divisor: Array) -> float:
    """The standard error of their ratio, from the scatter between neighbours, which a lasting step hardly changes."""
    ratios = divide(dividend, divisor)
    steps = np.abs(np.diff(ratios[np.isfinite(ratios)]))
    return float(np.median(steps) / np.sqrt(steps.size)) if steps.size else 0.0


def r_squared(actual: Array, predicted: Array) -> float:
    spread = np.var(actual)
    return float(1 - np.mean((actual - predicted) ** 2) / spread) if spread else 0.0


def correlation(one: Array, other: Array) -> float:
    both = np.isfinite(one + other)
    if both.sum() < 3:
        return np.nan
    one, other = one[both] - one[both].mean(), other[both] - other[both].mean()
    spread = np.sqrt((one @ one) * (other @ other))
    return float(one @ other / spread) if spread > 1e-9 else np.nan


def moving_quantile(values: Array, share: float, reach: int) -> Array:
    """Of the known values within `reach` places to either side; NaN where there is none."""
    return column_quantile(sliding_window_view(np.pad(values, reach, constant_values=np.nan), 2 * reach + 1).T, share)


def filled(values: Array) -> Array:
    """With straight lines across what is unknown, and level ends."""
    known = np.flatnonzero(np.isfinite(values))
    return np.interp(np.arange(values.size), known, values[known]) if known.size else values


def first_known(*choices: Array) -> Array:
    values = choices[0]
    for fallback in choices[1:]:
        values = np.where(np.isnan(values), fallback, values)
    return values


def spread(values: Array) -> float:
    """Between the high and the low ones, as a share of the median."""
    return (quantile(values, 0.9) - quantile(values, 0.1)) / (quantile(values, 0.5) or np.nan)


def are_bright(light: Array, share: float) -> Mask:
    """Whether each day has this share of the light of the best days nearby."""
    return np.asarray((light > 0) & (light >= share * moving_quantile(light, 0.9, 10)))


def greatest_stretch(values: Array, within: slice) -> slice:
    """The consecutive places with the greatest total. There is at least one."""
    totals = np.append(0, np.cumsum(np.nan_to_num(values[within])))
    stop = int(np.argmax(totals - np.minimum.accumulate(totals)))
    start = stop - int(np.argmin(totals[stop::-1]))
    return slice(within.start + start, within.start + max(stop, start + 1))


def ewma(values: Array, weight: float, start: float = 0.0) -> Array:
    """z = weight × value + (1 − weight) × z, after each value. It is worked out in blocks, which is far faster."""
    lags = np.subtract.outer(np.arange(_BLOCK), np.arange(_BLOCK))
    shares = np.where(lags >= 0, weight * (1 - weight) ** np.abs(lags), 0)
    blocks = np.pad(values, (0, -values.size % _BLOCK)).reshape(-1, _BLOCK) @ shares.T
    kept = (1 - weight) ** np.arange(1, _BLOCK + 1)
    for block in blocks:
        block += start * kept
        start = block[-1]
    return np.asarray(blocks.ravel()[: values.size])
