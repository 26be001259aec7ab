"""Weibull regression by maximum likelihood, for outputs and for lifetimes alike."""

import numpy as np

from telemetry.inputs import Array, Mask
from telemetry.root_error import PvscoutError

_STEPS = 100
_MOST_SHAPE = 1000.0  # Values that fit exactly have no finite shape.


class NotEnoughDataError(PvscoutError, ValueError):
    """The message says what is needed."""

    def __str__(self) -> str:
        return f"not enough data: {self.args[0]}"


def weibull_quantile(shape: float, share: float) -> float:
    """The value that this share lies under, at a scale of 1."""
    return float((-np.log1p(-share)) ** (1 / shape))


def fit_weibull(values: Array, design: Array, observed: Mask | None = None) -> tuple[float, Array]:
    """The shape, and the coefficients of ln(scale) = design @ coefficients. Values not `observed` are lower limits.

    In the shape and its products with the coefficients the likelihood is concave, so Newton's steps find its one peak.
    """
    logs = np.log(values)
    seen = np.ones(logs.size) if observed is None else observed.astype(float)
    # An orthonormal basis, since terms such as 1/T and a constant are all but the same.
    basis, sizes, rotation = np.linalg.svd(design, full_matrices=False)
    kept = sizes > 1e-10 * sizes[0]
    basis, start = basis[:, kept], basis[:, kept].T @ logs
    rest = logs - basis @ start
    terms = np.column_stack([rest, -basis])

    def likelihood(at: Array) -> float:
        if not 0 < at[0] <= _MOST_SHAPE:
            return -np.inf
        reduced = np.minimum(terms @ at, 500)
        return float(seen @ (np.log(at[0]) + reduced) - np.exp(reduced).sum())

    at = np.zeros(terms.shape[1])
    at[0] = 1 / max(np.abs(rest).max(), 1 / _MOST_SHAPE)
    for _ in range(_STEPS):
        hazard = np.exp(terms @ at)
        slope, curvature = terms.T @ (seen - hazard), (terms.T * hazard) @ terms
        slope[0] += seen.sum() / at[0]
        curvature[0, 0] += seen.sum() / at[0] ** 2
        step, before = np.linalg.lstsq(curvature, slope, rcond=None)[0], likelihood(at)
        while likelihood(at + step) < before:
            step /= 2
        at = at + step
        if likelihood(at) - before < 1e-10:
            break
    return float(at[0]), rotation[kept].T @ ((start + at[1:] / at[0]) / sizes[kept])
