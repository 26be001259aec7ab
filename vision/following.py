"""Following a scene from one frame of a stream to the next, which costs far less than searching it."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.heat import ASSUMED_SPAN, Field
from vision.medians import median
from vision.results import Box, Inspection, Module

Shift = tuple[float, float]  # In the frame's pixels, to the right and down.

_WIDTH = 160  # Pixels of the copy that is compared. A hot cell is still over one pixel wide in it.
_SMALLEST = 32
_NEW_HEAT = 2.5  # Kelvin, as the faintest spot that is reported.
_NEIGHBOURS = np.ones((3, 3), np.uint8)


class Motion(NamedTuple):
    """How far the scene has moved since the anchor. It `has_new_peak` if what came into view is the hottest so far."""

    shift: Shift
    has_new_peak: bool


class SceneFollower:
    """Give it every frame in order, and call `anchor` after each one that is searched."""

    def __init__(self) -> None:
        self._last: _Copy | None = None
        self._anchor: _Anchor | None = None
        self._shift = np.zeros(2)

    def follow(self, pixels: NDArray[Any]) -> Motion | None:
        """None unless the frame is the anchor's scene, shifted, and is nowhere warmer than that was."""
        last, copy = self._last, _Copy.of(pixels)
        self._last = copy
        if not (self._anchor and last and copy and copy.kind == last.kind):
            return None
        # From one frame to the next the step is small, so it is not taken for a whole module more or less.
        step = cv2.phaseCorrelate(last.windowed, copy.windowed)[0]
        self._shift = self._anchor.refined(copy.values, self._shift + step)
        if (rise := self._anchor.rise_in(copy.values, self._shift)) is None or rise[0] > _NEW_HEAT:
            self._anchor = None
            return None
        x, y = (self._shift * pixels.shape[1::-1] / copy.values.shape[::-1]).tolist()
        return Motion((x, y), rise[1] > _NEW_HEAT)

    def anchor(self) -> None:
        """Later frames are compared with the last one."""
        self._anchor, self._shift = self._last and _Anchor(self._last), np.zeros(2)


def shifted(found: Inspection, shift: Shift, shape: tuple[int, ...]) -> Inspection:
    """What was found, where it now lies in a frame of this shape. What has left the frame is left out."""
    size = shape[1], shape[0]
    polygons = np.array([module.polygon for module in found.modules]).reshape(-1, 4, 2) + shift
    clipped, centres = polygons.clip(0, size), polygons.mean(axis=1)
    kept = np.flatnonzero(((centres > 0) & (centres < size)).all(axis=1)).tolist()
    uncut, corners = (clipped == polygons).all(axis=(1, 2)).tolist(), clipped.round(1).reshape(-1, 8).tolist()
    modules = []
    for number in kept:
        old, (a, b, c, d, e, f, g, h) = found.modules[number], corners[number]
        modules.append(Module(((a, b), (c, d), (e, f), (g, h)), old.pattern, old.cause, old.whole and uncut[number]))
    numbers = {old: new for new, old in enumerate(kept)}
    hotspots = tuple(
        replace(spot, box=box, modules=tuple(numbers[each] for each in spot.modules if each in numbers))
        for spot in found.hotspots
        if (box := _shifted_box(spot.box, shift, size))
    )
    gaps = tuple(box for gap in found.unexplained if (box := _shifted_box(gap, shift, size)))
    return replace(found, modules=tuple(modules), hotspots=hotspots, unexplained=gaps, overview=None)


def _shifted_box(box: Box, shift: Shift, size: tuple[int, int]) -> Box | None:
    x, y = box.x + round(shift[0]), box.y + round(shift[1])
    left, top, right, bottom = max(x, 0), max(y, 0), min(x + box.width, size[0]), min(y + box.height, size[1])
    return Box(left, top, right - left, bottom - top) if right > left and bottom > top else None


class _Copy(NamedTuple):
    values: Field
    windowed: Field
    kind: tuple[object, ...]
    is_celsius: bool

    @classmethod
    def of(cls, pixels: NDArray[Any]) -> "_Copy | None":
        """None for a frame with missing pixels, or a tiny one."""
        small = pixels
        while max(small.shape) > 1.5 * _WIDTH and min(small.shape[:2]) > 1:  # OpenCV is quickest at halving.
            small = cv2.resize(small, (small.shape[1] // 2, small.shape[0] // 2), interpolation=cv2.INTER_AREA)
        if min(size := small.shape[1::-1]) < _SMALLEST:
            return None
        small = small.astype(np.float32)
        values = np.asarray(cv2.cvtColor(small, cv2.COLOR_BGR2GRAY) if small.shape[2:] == (3,) else small, np.float32)
        if not np.isfinite(mean := values.mean()):
            return None
        windowed = (values - mean) * cv2.createHanningWindow(size, cv2.CV_32F)
        return cls(values, windowed, (pixels.shape, pixels.dtype), pixels.dtype.kind == "f")


class _Anchor:
    def __init__(self, copy: _Copy) -> None:
        self._values = copy.values
        # Modules stand above the ground and lenses bend, so each pixel may be off by one.
        self._highest = cv2.dilate(copy.values, _NEIGHBOURS)
        self._slopes = np.array(np.gradient(copy.values))[::-1]
        self._peak = float(copy.values.max())
        self._kelvin = 1.0 if copy.is_celsius else ASSUMED_SPAN / max(float(np.ptp(copy.values)), ASSUMED_SPAN)

    def refined(self, values: Field, shift: NDArray[np.float64]) -> NDArray[np.float64]:
        """By one step of Lucas and Kanade's method, so that the errors of many small steps do not add up."""
        back, shared = self._laid_back(values, shift)
        if not back.size:
            return shift
        slopes, difference = self._slopes[:, *shared].reshape(2, -1), (self._values[shared] - back).ravel()
        system = (slopes @ slopes.T).astype(float) + 1e-6 * np.eye(2)
        return np.asarray(shift + np.linalg.lstsq(system, slopes @ (difference - difference.mean()))[0].clip(-1, 1))

    def rise_in(self, values: Field, shift: NDArray[np.float64]) -> tuple[float, float] | None:
        """Kelvin: the most that any shared place has warmed, and the peak's rise. None if little is shared."""
        back, shared = self._laid_back(values, shift)
        if 2 * back.size < values.size:
            return None
        offset = median(back[::4, ::4] - self._values[shared][::4, ::4])  # A camera's level drifts.
        rises = float((back - self._highest[shared]).max()), float(values.max()) - self._peak
        return (rises[0] - offset) * self._kelvin, (rises[1] - offset) * self._kelvin

    def _laid_back(self, values: Field, shift: NDArray[np.float64]) -> tuple[Field, tuple[slice, slice]]:
        """The part of a later frame that the anchor shows too, and where that lies in the anchor."""
        (height, width), (x, y) = values.shape, shift.tolist()
        left, top = max(math.ceil(-x), 0) + 1, max(math.ceil(-y), 0) + 1
        across, down = width - math.ceil(abs(x)) - 2, height - math.ceil(abs(y)) - 2
        shared = slice(top, top + down), slice(left, left + across)
        if min(across, down) <= 0:
            return values[:0], shared
        centre = left + x + (across - 1) / 2, top + y + (down - 1) / 2
        return np.asarray(cv2.getRectSubPix(values, (across, down), centre), np.float32), shared
