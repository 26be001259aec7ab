"""The default method: what stands out from a smooth surface around it."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.labelling import bounding_boxes, label_runs
from vision.otsu import histogram, otsu_threshold
from vision.results import Box, Hotspot, Inspection

_MIN_CONTRAST = 4.0  # Kelvin.
_ASSUMED_SPAN = 30.0  # Kelvin from black to white, in a frame that has no temperatures.
_MIN_SIZE = 2
_CONTRAST_OVER_ROUGHNESS = 4.0


def inspect(image: NDArray[Any]) -> Inspection:
    """Find the hot spots in °C as float32, in raw counts as uint16, or in an 8-bit grey or BGR picture."""
    has_kelvin = image.dtype.kind == "f"
    heat = np.nan_to_num(image, nan=np.nanmin(image)).astype(np.float32) if has_kelvin else _relative(image)
    window = min(heat.shape) // 6 | 1
    contrast = cv2.morphologyEx(cv2.blur(heat, (3, 3)), cv2.MORPH_TOPHAT, np.ones((window, window), np.uint8))
    spots = (_measure(heat, Box(*box), has_kelvin) for box in _regions(contrast > _MIN_CONTRAST).tolist())
    return Inspection(hotspots=tuple(spot for spot in spots if spot))


def _relative(image: NDArray[Any]) -> NDArray[np.float32]:
    grey = (cv2.cvtColor(image, cv2.COLOR_BGR2GRAY) if image.ndim == 3 else image).astype(np.float32)
    return np.asarray(grey * (_ASSUMED_SPAN / max(float(np.ptp(grey)), 1)), np.float32)


def _regions(mask: NDArray[np.bool_]) -> NDArray[np.int32]:
    boxes = bounding_boxes(*label_runs(mask.view(np.uint8)))
    return np.asarray(boxes[boxes[:, 2:].min(axis=1) >= _MIN_SIZE])


def _measure(heat: NDArray[np.float32], box: Box, has_kelvin: bool) -> Hotspot | None:
    margin = max(3, min(box.width, box.height) // 4)
    left, top = max(box.x - margin, 0), max(box.y - margin, 0)
    patch = heat[top : box.y + box.height + margin, left : box.x + box.width + margin]
    inside = np.zeros(patch.shape, bool)
    inside[box.y - top : box.y - top + box.height, box.x - left : box.x - left + box.width] = True
    if inside.all() or max(box.width, box.height) > 3 * min(box.width, box.height):
        return None
    # Modules are smooth and ground is not.
    low, reference, high = np.percentile(patch[~inside], [25, 50, 90])
    rise = patch[inside] - reference
    peak = float(rise.max())
    if peak < max(_MIN_CONTRAST, _CONTRAST_OVER_ROUGHNESS * (high - low)):
        return None
    levels = (rise.clip(0) * (255 / peak)).astype(np.uint8)
    hot = levels >= min(otsu_threshold(histogram(levels)), levels.max())
    return Hotspot(box, delta_t=peak, mean_delta_t=float(rise[hot].mean())) if has_kelvin else Hotspot(box)
