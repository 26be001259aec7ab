"""Finding one frame's surroundings of a spot again in another frame."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.heat import to_heat
from vision.results import Box, Inspection, Module

Texture = NDArray[np.float32]  # Of about unit contrast, and 0 where nothing was seen.

TEXTURE_SIZE = 200  # Along the frame's longer side.
_FINE, _COARSE, _SURROUNDINGS = 0.7, 3.0, 6.0  # Blurs, in the texture's pixels.
# Modules all look alike and the ground does not, so the ground decides between one module and the next.
_MODULE_WEIGHT = 0.4
_LINE_DISCOUNT = 0.8  # So do the edges of rows and of their shadows, all along their length.
_MIN_OVERLAP = 0.2
_RIVAL, _MOST_RIVALS, _APART = 0.08, 8, 7  # A rival scores within this of the best, and is a peak of its own.


class Match(NamedTuple):
    """Where a patch's centre lies in a scene. `score` is a correlation, lowered where they overlap only in part."""

    x: float
    y: float
    score: float


def texture(image: NDArray[Any], modules: Sequence[Module]) -> Texture:
    """The frame's detail, whatever its gain, offset and vignetting."""
    grey = (cv2.cvtColor(image, cv2.COLOR_BGR2GRAY) if image.ndim == 3 else image).astype(np.float32)
    if np.isnan(grey).any():
        grey = np.nan_to_num(grey, nan=float(np.nanmedian(grey)))
    size = [max(round(side * TEXTURE_SIZE / max(grey.shape)), 1) for side in grey.shape[::-1]]
    small = cv2.resize(grey - grey.mean(), size, interpolation=cv2.INTER_AREA)
    detail = cv2.GaussianBlur(small, (0, 0), _FINE) - cv2.GaussianBlur(small, (0, 0), _COARSE)
    energy = cv2.GaussianBlur(detail * detail, (0, 0), _SURROUNDINGS)
    on_module = cv2.dilate(_mask(modules, small.shape, TEXTURE_SIZE / max(grey.shape)), np.ones((5, 5), np.uint8))
    weight = np.minimum(np.where(on_module, _MODULE_WEIGHT, 1), 1 - _LINE_DISCOUNT * _straightness(detail))
    # Clipping keeps one strong edge from outvoting all the faint detail around it.
    return np.asarray(weight * (2 * detail / np.sqrt(energy + 0.02 * energy.mean() + 1e-12)).clip(-1, 1), np.float32)


def locate(patch: Texture, scene: Texture) -> list[Match]:
    """The best place for the patch, then those nearly as good. Either may be partly unseen."""
    scores = _correlation(patch, scene)
    peaks = (scores > 0) & (scores >= scores.max() - _RIVAL) & (scores == cv2.dilate(scores, np.ones((_APART, _APART))))
    down, across = ((side - 1) / 2 for side in patch.shape)
    found = [Match(x + across, y + down, float(scores[y, x])) for y, x in np.argwhere(peaks).tolist()]
    return sorted(found, key=lambda match: -match.score)[:_MOST_RIVALS]


class Warmth:
    """How far places stand out from the modules around them, in the frame's own units."""

    def __init__(self, image: NDArray[Any], found: Inspection) -> None:
        heat = to_heat(image, found.palette)
        self._values = heat.values if heat else np.zeros(image.shape[:2], np.float32)
        self._on_module = cv2.erode(_mask(found.modules, image.shape[:2], 1), np.ones((3, 3), np.uint8)) > 0

    def within(self, box: Box) -> float | None:
        """None unless the box's centre is on a module."""
        x, y = (int(value) for value in box.centre)
        height, width = self._on_module.shape
        if not (0 <= x < width and 0 <= y < height and self._on_module[y, x]):
            return None
        return float(self._on_modules(box, 0).max() - np.median(self._on_modules(box, max(box.width, box.height))))

    def _on_modules(self, box: Box, margin: int) -> NDArray[np.float32]:
        rows = slice(max(box.y - margin, 0), box.y + box.height + margin + 1)
        columns = slice(max(box.x - margin, 0), box.x + box.width + margin + 1)
        return self._values[rows, columns][self._on_module[rows, columns]]


def _straightness(detail: NDArray[Any]) -> NDArray[Any]:
    """1 along a straight edge, and 0 where the detail has no direction."""
    dx, dy = (cv2.Sobel(detail, cv2.CV_32F, *order) for order in ((1, 0), (0, 1)))
    xx, yy, xy = (cv2.GaussianBlur(product, (0, 0), _COARSE) for product in (dx * dx, dy * dy, dx * dy))
    return np.asarray(((xx - yy) ** 2 + 4 * xy**2) / ((xx + yy) ** 2 + 1e-12))


def _correlation(patch: Texture, scene: Texture) -> Texture:
    def slide(over: NDArray[Any], moving: NDArray[Any]) -> NDArray[Any]:
        return cv2.matchTemplate(over.astype(np.float32), moving.astype(np.float32), cv2.TM_CCORR)

    energy = patch * patch
    in_patch, in_scene = slide(scene != 0, energy), slide(scene * scene, patch != 0)
    overlap = (in_patch / (energy.sum() + 1e-6)).clip(0, 1)
    scores = slide(scene, patch) / np.sqrt(np.maximum(in_patch * in_scene, 1)) * overlap**0.15
    return np.asarray(np.where(overlap >= _MIN_OVERLAP, scores, 0), np.float32)


def _mask(modules: Sequence[Module], shape: tuple[int, ...], scale: float) -> NDArray[np.uint8]:
    mask = np.zeros(shape, np.uint8)
    for module in modules:
        cv2.fillConvexPoly(mask, np.rint(np.multiply(module.polygon, scale)).astype(np.int32), 1)
    return mask
