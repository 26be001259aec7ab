"""Finding what one frame shows again in another frame."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.heat import to_heat
from vision.results import Box, Inspection, Module, Overview

Texture = NDArray[np.float32]  # Of about unit contrast, and 0 where nothing was seen.

TEXTURE_SIZE = 200  # Along the frame's longer side.
_FINE, _COARSE, _SURROUNDINGS = 0.7, 3.0, 6.0  # Blurs, in the texture's pixels.
# Modules all look alike and the ground does not, so the ground decides between one module and the next.
_MODULE_WEIGHT = 0.4
_LINE_DISCOUNT = 0.8  # So do the edges of rows and of their shadows, all along their length.
_MIN_OVERLAP = 0.2
_RIVAL, _MOST_RIVALS, _APART = 0.08, 8, 7  # A rival scores within this of the best, and is a peak of its own.
# In standard deviations. On a real flight, unrelated frames stay under both, and 99 % of neighbours are far over.
_PLAIN_PEAK, _OVER_RIVALS = 12.0, 1.6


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
    on_module = _mask(modules, small.shape, TEXTURE_SIZE / max(grey.shape))
    return _detail(small, on_module, _MODULE_WEIGHT)


def ground_texture(overview: Overview, size: int) -> Texture:
    """The detail of what is not PV, with `size` pixels along the frame's longer side."""
    shape = [max(round(side * size / max(overview.heat.shape)), 1) for side in overview.heat.shape[::-1]]
    small, on_pv = (
        cv2.resize(each, shape, interpolation=cv2.INTER_AREA) for each in (overview.heat, overview.on_pv.view(np.uint8))
    )
    return _detail(small - small.mean(), on_pv, 0)


def find_shift(one: Texture, other: Texture) -> tuple[float, float] | None:
    """Where in `one` the first pixel of `other` lies, as x and y, by phase correlation. None unless that is plain."""
    size, product = _cross_spectrum(one, other)
    strength = cv2.magnitude(*cv2.split(product))
    strength = strength + 0.05 * cv2.mean(strength)[0] + 1e-9
    scores = cv2.idft(product / cv2.merge([strength, strength]), flags=cv2.DFT_REAL_OUTPUT)
    at = np.array(np.unravel_index(scores.argmax(), size))
    around = np.roll(scores / (cv2.meanStdDev(scores)[1].item() + 1e-12), _APART - at, (0, 1))
    peak, near = around[_APART, _APART], around[_APART - 1 : _APART + 2, _APART - 1 : _APART + 2].clip(0)
    around[: 2 * _APART + 1, : 2 * _APART + 1] = 0
    shift = np.where(at < one.shape, at, at - size)
    # A sensor's own pattern makes a peak at no shift between any two frames.
    if peak < max(_PLAIN_PEAK * (1 if np.abs(shift).max() > 2 else 2), _OVER_RIVALS * around.max()):
        return None
    y, x = shift + (np.indices((3, 3)) - 1).reshape(2, -1) @ near.ravel() / near.sum()
    return float(x), float(y)


def slide(one: NDArray[Any], other: NDArray[Any]) -> Texture:
    """The sum of their products, with the first pixel of `other` on each pixel of `one`, or at a negative index."""
    return np.asarray(cv2.idft(_cross_spectrum(one, other)[1], flags=cv2.DFT_SCALE | cv2.DFT_REAL_OUTPUT), np.float32)


def _cross_spectrum(one: NDArray[Any], other: NDArray[Any]) -> tuple[list[int], NDArray[Any]]:
    size, spectra = [cv2.getOptimalDFTSize(a + b) for a, b in zip(one.shape, other.shape, strict=True)], []
    for each in (one, other):
        padded = np.zeros(size, np.float32)
        padded[: each.shape[0], : each.shape[1]] = each
        spectra.append(cv2.dft(padded, flags=cv2.DFT_COMPLEX_OUTPUT, nonzeroRows=len(each)))
    return size, cv2.mulSpectrums(spectra[0], spectra[1], 0, conjB=True)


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
        self._values = heat.values / np.float32(heat.gain) if heat else np.zeros(image.shape[:2], np.float32)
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


def _detail(small: NDArray[Any], on_module: NDArray[Any], module_weight: float) -> Texture:
    detail = cv2.GaussianBlur(small, (0, 0), _FINE) - cv2.GaussianBlur(small, (0, 0), _COARSE)
    energy = cv2.GaussianBlur(detail * detail, (0, 0), _SURROUNDINGS)
    near_module = cv2.dilate(on_module, np.ones((5, 5), np.uint8))
    weight = np.minimum(np.where(near_module, module_weight, 1), 1 - _LINE_DISCOUNT * _straightness(detail))
    # Clipping keeps one strong edge from outvoting all the faint detail around it.
    return np.asarray(weight * (2 * detail / np.sqrt(energy + 0.02 * energy.mean() + 1e-12)).clip(-1, 1), np.float32)


def _straightness(detail: NDArray[Any]) -> NDArray[Any]:
    """1 along a straight edge, and 0 where the detail has no direction."""
    dx, dy = (cv2.Sobel(detail, cv2.CV_32F, *order) for order in ((1, 0), (0, 1)))
    xx, yy, xy = (cv2.GaussianBlur(product, (0, 0), _COARSE) for product in (dx * dx, dy * dy, dx * dy))
    return np.asarray(((xx - yy) ** 2 + 4 * xy**2) / ((xx + yy) ** 2 + 1e-12))


def _correlation(patch: Texture, scene: Texture) -> Texture:
    def over_scene(over: NDArray[Any], moving: NDArray[Any]) -> NDArray[Any]:
        return cv2.matchTemplate(over.astype(np.float32), moving.astype(np.float32), cv2.TM_CCORR)

    energy = patch * patch
    in_patch, in_scene = over_scene(scene != 0, energy), over_scene(scene * scene, patch != 0)
    overlap = (in_patch / (energy.sum() + 1e-6)).clip(0, 1)
    scores = over_scene(scene, patch) / np.sqrt(np.maximum(in_patch * in_scene, 1)) * overlap**0.15
    return np.asarray(np.where(overlap >= _MIN_OVERLAP, scores, 0), np.float32)


def _mask(modules: Sequence[Module], shape: tuple[int, ...], scale: float) -> NDArray[np.uint8]:
    mask = np.zeros(shape, np.uint8)
    for module in modules:
        cv2.fillConvexPoly(mask, np.rint(np.multiply(module.polygon, scale)).astype(np.int32), 1)
    return mask
