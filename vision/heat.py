"""Any frame as one field of heat."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.palettes import Palette, recover_intensity

Field = NDArray[np.float32]
Mask = NDArray[np.uint8]

WARMEST = 9.0  # Kelvin. The standard gives wide patterns up to 7 K, and hot cells from 10 K.

# A frame with no temperatures is taken to span this many kelvin, so that one set of floors serves every frame.
ASSUMED_SPAN = 30.0
_MIN_COUNTS_PER_KELVIN = 10.0  # So that a frame of one even surface does not have its noise stretched.
_FILL_SHRINK = 8
# The floors suit 600 W/m². A frame that spans few kelvin may have had only 350, which makes its faults fainter.
_SUNNY_SPAN, _MOST_GAIN = 18.0, 600 / 350


@dataclass(frozen=True, eq=False)
class Heat:
    """`values` are in kelvin over an arbitrary zero, or a guess at that where the frame is not `radiometric`.

    `levels` is the frame's own single channel. `hidden` marks pixels that show no scene; their values are filled in.
    """

    values: Field
    levels: NDArray[Any]
    radiometric: bool = False
    hidden: Mask | None = None
    palette: Palette | None = None
    gain: float = 1.0  # By which the values of a dull radiometric frame are stretched.


def to_heat(image: NDArray[Any], palette: Palette | NDArray[np.uint8] | None) -> Heat | None:
    """None for an ordinary colour photo."""
    if image.ndim == 3 and image.shape[2] == 1:
        image = image[..., 0]
    if image.size and image.dtype == np.uint8 and (image.ndim == 2 or image.shape[2:] == (3,)):
        picture = recover_intensity(image, palette)
        values = _filled(picture.levels * np.float32(ASSUMED_SPAN / 255), picture.overlay)
        return Heat(values, picture.levels, False, picture.overlay, picture.palette) if picture.thermal else None
    if image.size and image.ndim == 2 and image.dtype == np.uint16:
        return Heat(image * np.float32(1 / max(_span(image) / ASSUMED_SPAN, _MIN_COUNTS_PER_KELVIN)), image)
    if image.size and image.ndim == 2 and image.dtype.kind == "f":
        values = np.require(image, np.float32, ["C", "W"])
        missing = None if (known := np.isfinite(values)).all() else ~known * np.uint8(255)
        values = _filled(values, missing)
        gain = min(max(_SUNNY_SPAN / max(_span(values), 1), 1), _MOST_GAIN)
        return Heat(values * np.float32(gain) if gain > 1 else values, image, True, missing, gain=gain)
    raise ValueError(f"expected °C as floats, uint16 counts, or 8-bit grey or BGR, not {image.dtype} {image.shape}")


def _span(values: NDArray[Any]) -> float:
    return float(np.ptp(np.percentile(values[::8, ::8], [0.5, 99.5])))


def _filled(values: Field, hidden: Mask | None) -> Field:
    """Hidden pixels take the mean of what is seen around them, so that they make no edge."""
    if hidden is None:
        return values
    seen = np.where(hidden, np.float32(0), values), (hidden == 0).astype(np.float32)
    size = [max(1, side // _FILL_SHRINK) for side in values.shape[::-1]]
    total, weight = (cv2.blur(cv2.resize(layer, size, interpolation=cv2.INTER_AREA), (3, 3)) for layer in seen)
    overall = float(total.sum()) / max(float(weight.sum()), 1e-6)
    around = cv2.resize((total + 1e-3 * overall) / (weight + 1e-3), values.shape[::-1])
    return np.asarray(np.where(hidden, around, values), np.float32)
