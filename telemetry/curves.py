"""The figures of an I-V curve, and whether it has a step."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from telemetry.inputs import Array

_FEWEST_POINTS = 8
_LARGEST = 1e6  # V or A; beyond it is a meter's mark for overload
_FARTHEST_FROM_AXIS = 0.35  # Of Voc or Isc. Beyond it an end cannot be extrapolated.
_NEAR_AXIS = 0.15
_BINS = 100
_LEAST_DENT = 0.013  # A noisy healthy curve wobbles by up to 0.01.
_OVER_NOISE = 5.0
_LEAST_LIGHT = 200.0  # W/m²
_LEAST_SHARE = 0.2  # of the best Isc among sweeps of one file, where the light is not stated
_MOST_CHANGE = 0.03  # of the light within one sweep

Unusable = Literal["poor light", "changing light"]


@dataclass(frozen=True)
class Curve:
    """In A, V and W. `dent` is how far the curve sags under its concave hull, with Isc and Voc each taken as 1."""

    isc: float
    voc: float
    pmp: float
    vmp: float
    imp: float
    fill_factor: float
    dent: float
    distorted: bool
    unusable: Unusable | None = None  # then its shape says nothing of the modules


def judge_curve(voltage: Array, current: Array, irradiance: Array | None = None) -> Curve:
    """Points may come in any order, and current in either sign. Raises ValueError if they are no whole curve."""
    known = (np.abs(voltage) < _LARGEST) & (np.abs(current) < _LARGEST)
    voltage, current = voltage[known].round(12), current[known].round(12)
    if len(voltage) < _FEWEST_POINTS:
        raise ValueError(f"an I-V curve needs at least {_FEWEST_POINTS} points, and this has {len(voltage)}")
    if np.median(current[voltage <= np.median(voltage)]) < 0:
        current = -current
    if not (voltage * current.clip(0)).max() > 0:
        raise ValueError("no point of the curve gives power")
    isc = _intercept(voltage / voltage[current > 0].max(), current, "short circuit")
    voc = _intercept(current / isc, voltage, "open circuit")
    best = (voltage * current.clip(0)).argmax()
    vmp, imp = float(voltage[best]), float(current[best])
    generating = (voltage >= 0) & (current >= 0)
    shares = voltage[generating] / voc, current[generating] / isc
    sags = _sags(*shares)
    dent = float(sags.max(initial=0))
    distorted = len(sags) > 2 and dent > max(_LEAST_DENT, _OVER_NOISE * np.median(np.abs(np.diff(sags, 2))))
    unusable = _fault_of_light(*shares, irradiance)
    return Curve(
        isc, voc, vmp * imp, vmp, imp, vmp * imp / (isc * voc), dent, bool(distorted and not unusable), unusable
    )


def among_their_like(curves: Sequence[Curve]) -> list[Curve]:
    """For sweeps of one module or string in unknown light: a very low current shows that the light was poor."""
    least = _LEAST_SHARE * max((curve.isc for curve in curves), default=0)
    return [replace(c, distorted=False, unusable="poor light") if c.isc < least else c for c in curves]


def _fault_of_light(voltage: Array, current: Array, irradiance: Array | None) -> Unusable | None:
    light = np.zeros(0) if irradiance is None else irradiance[np.isfinite(irradiance)]
    if light.size and light.mean() < _LEAST_LIGHT:
        return "poor light"
    # In steady light, no fault makes the current rise with the voltage.
    bins = np.unique(np.rint(voltage * _BINS / 4), return_inverse=True)[1]
    level = np.bincount(bins, current) / np.bincount(bins)
    rise = (level - np.minimum.accumulate(level)).max(initial=0)
    noise = np.median(np.abs(np.diff(level, 2))) if level.size > 2 else 0
    is_changing = light.size and np.ptp(light) > _MOST_CHANGE * light.mean()
    return "changing light" if is_changing or rise > max(_MOST_CHANGE, 3 * noise) else None


def _intercept(share: Array, values: Array, end: str) -> float:
    """Where a line through the points nearest to `share` = 0 crosses it."""
    order = np.argsort(np.abs(share))
    nearest = abs(share[order[0]])
    if nearest > _FARTHEST_FROM_AXIS:
        raise ValueError(f"the curve stops too far from {end}")
    near = order[: max(2, int((np.abs(share) < nearest + _NEAR_AXIS).sum()))]
    slope = np.polyfit(share[near], values[near], 1)[0] if np.ptp(share[near]) > 0.01 else 0.0
    # The level comes from the very nearest, since the curve bends.
    closest = near[: max(1, len(near) // 4)]
    intercept = float(np.mean(values[closest] - slope * share[closest]))
    if intercept <= 0:
        raise ValueError(f"the curve gives no value at {end}")
    return intercept


def _sags(voltage: Array, current: Array) -> Array:
    """Each stretch's distance under the hull. Turned by 45°, neither the flat part nor the steep one is special."""
    along, height = voltage - current, voltage + current
    # Only noise takes a point past either end, and it would lift the hull.
    along, height = along[np.abs(along) <= 1], height[np.abs(along) <= 1]
    if not along.size:
        raise ValueError("no point of the curve lies between its ends")
    bins = np.unique(np.rint(along * _BINS / 2), return_inverse=True)[1]
    along, height = (np.bincount(bins, each) / np.bincount(bins) for each in (along, height))
    hull: list[int] = []
    for point in range(len(along)):
        while len(hull) > 1 and height[hull[-1]] < np.interp(
            along[hull[-1]], along[[hull[-2], point]], height[[hull[-2], point]]
        ):
            hull.pop()
        hull.append(point)
    return np.asarray(np.interp(along, along[hull], height[hull]) - height) / 2
