"""The likely cause of a module's look, from a small net trained on Raptor Maps' InfraredSolarModules (MIT)."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from vision.heat import ASSUMED_SPAN

# In the order of the net's outputs.
LABELS = (
    "Cell",
    "Cell-Multi",
    "Cracking",
    "Diode",
    "Diode-Multi",
    "Hot-Spot",
    "Hot-Spot-Multi",
    "No-Anomaly",
    "Offline-Module",
    "Shadowing",
    "Soiling",
    "Vegetation",
)
CROP_ROWS, CROP_COLUMNS = 40, 24

_HEALTHY = LABELS.index("No-Anomaly")
_SURE = 0.8
_TYPICAL_GREY = 165  # The training crops' median.
# The training crops have no temperatures. This makes a cell 10 K hot as bright as their median hot cell.
_GREY_PER_KELVIN = 4.0
_MIN_COUNTS_PER_KELVIN = 20.0
_SPAN_SAMPLES = 64
_MAX_OVERSAMPLING = 32
_BATCH = 8  # Larger batches take more memory and no less time.

_net_lock = threading.Lock()


@dataclass(frozen=True)
class Cause:
    """One of `LABELS`, and the net's probability for it."""

    label: str
    confidence: float

    @property
    def is_healthy(self) -> bool:
        return self.label == LABELS[_HEALTHY]

    @property
    def is_sure(self) -> bool:
        """Below this, the label is wrong nearly half of the time."""
        return self.confidence >= _SURE


def classify_modules(crops: Sequence[NDArray[np.uint8]]) -> list[Cause]:
    """A cause for each crop: 8-bit grey, 40 rows by 24 columns, brighter where hotter."""
    for crop in crops:
        if crop.shape != (CROP_ROWS, CROP_COLUMNS) or crop.dtype != np.uint8:
            raise ValueError(f"a crop must be uint8 of shape {CROP_ROWS, CROP_COLUMNS}, not {crop.dtype} {crop.shape}")
    return [
        _likeliest(probabilities)
        for start in range(0, len(crops), _BATCH)
        for probabilities in _probabilities(crops[start : start + _BATCH])
    ]


def crop_module(levels: NDArray[Any], polygon: ArrayLike) -> NDArray[np.uint8]:
    """Rectify a module to a crop, its long side upright.

    `levels` is 8-bit grey, °C as floats (NaN where missing) or raw counts as uint16. `polygon` is four (x, y) corners
    in order, either way round, on pixel edges: a whole frame runs from (0, 0) to (width, height).
    """
    corners = np.asarray(polygon, np.float64)
    if levels.ndim != 2 or not levels.size:
        raise ValueError(f"a frame must have rows and columns and one channel, not the shape {levels.shape}")
    if corners.shape != (4, 2) or not np.isfinite(corners).all():
        raise ValueError(f"a module's outline must be four finite (x, y) corners, not {corners.tolist()}")
    crop = _rectified(levels, _upright(corners))
    if levels.dtype != np.uint8:
        # A fixed scale, since stretching each crop would turn a healthy module's noise into faults.
        crop = _TYPICAL_GREY + (crop - np.median(crop)) * (_GREY_PER_KELVIN / _levels_per_kelvin(levels))
    return np.asarray(np.rint(crop).clip(0, 255), np.uint8)


@cache
def _net() -> cv2.dnn.Net:
    # From memory, because OpenCV cannot open a Windows path with accents.
    return cv2.dnn.readNetFromONNX(np.frombuffer((files("vision") / "models/classifier.onnx").read_bytes(), np.uint8))


def _probabilities(crops: Sequence[NDArray[np.uint8]]) -> NDArray[np.float32]:
    grey = np.array(crops, np.float32)[:, None]
    # A net keeps its input and output in buffers of its own.
    with _net_lock:
        net = _net()
        net.setInput(grey)
        return np.array(net.forward(), np.float32)


def _likeliest(probabilities: NDArray[np.float32]) -> Cause:
    """Healthy must outweigh all faults together, since doubt about which fault it is does not make a module sound."""
    scores = probabilities.copy()
    if scores[_HEALTHY] < 0.5:
        scores[_HEALTHY] = 0
    return Cause(LABELS[scores.argmax()], float(scores.max()))


def _upright(corners: NDArray[np.float64]) -> NDArray[np.float64]:
    """The corners clockwise, starting along the upper of the two short sides."""
    following = np.roll(corners, -1, axis=0)
    if (corners[:, 0] * following[:, 1] - corners[:, 1] * following[:, 0]).sum() < 0:
        corners = corners[::-1]
        following = np.roll(corners, -1, axis=0)
    lengths = np.hypot(*(following - corners).T)
    first = min(range(4), key=lambda side: (lengths[side % 2 :: 2].sum(), corners[side, 1] + following[side, 1]))
    return np.roll(corners, -first, axis=0)


def _rectified(levels: NDArray[Any], corners: NDArray[np.float64]) -> NDArray[np.float32]:
    last = np.array(levels.shape[::-1]) - 1
    left, top = np.clip(corners.min(axis=0) - 1, 0, last).astype(int)
    right, bottom = np.clip(corners.max(axis=0) + 1, 0, last).astype(int)
    patch = _without_gaps(levels[top : bottom + 1, left : right + 1].astype(np.float32))

    # Warping only samples, so warp to a multiple of the crop that skips no pixel, and average that down.
    lengths = np.hypot(*(np.roll(corners, -1, axis=0) - corners).T)
    crop_size = np.array([CROP_COLUMNS, CROP_ROWS])
    oversampling = np.ceil(np.maximum(lengths[:2], lengths[2:]) / crop_size).clip(1, _MAX_OVERSAMPLING)
    width, height = (crop_size * oversampling).astype(int).tolist()
    outline = np.array([(0, 0), (width, 0), (width, height), (0, height)])
    # OpenCV counts from pixel centres.
    to_patch = cv2.getPerspectiveTransform(
        (outline - 0.5).astype(np.float32), (corners - (left + 0.5, top + 0.5)).astype(np.float32)
    )
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    warped = cv2.warpPerspective(patch, to_patch, (width, height), flags=flags, borderMode=cv2.BORDER_REPLICATE)
    return np.asarray(cv2.resize(warped, (CROP_COLUMNS, CROP_ROWS), interpolation=cv2.INTER_AREA), np.float32)


def _without_gaps(patch: NDArray[np.float32]) -> NDArray[np.float32]:
    known = np.isfinite(patch)
    if not known.all():
        patch[~known] = np.median(patch[known]) if known.any() else 0
    return patch


def _levels_per_kelvin(levels: NDArray[Any]) -> float:
    """Raw counts have no known scale, so the frame's span stands in, as in a camera's automatic gain."""
    if levels.dtype.kind == "f":
        return 1.0
    step = max(1, min(levels.shape) // _SPAN_SAMPLES)
    low, high = np.percentile(levels[::step, ::step], [1, 99])
    return max(float(high - low) / ASSUMED_SPAN, _MIN_COUNTS_PER_KELVIN)
