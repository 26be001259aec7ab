"""How far off the GPS is, judged by laying the modules in each frame over the layout.

One frame of a long row fits equally well a module further on. So what a row's end or a gap has settled is
carried from frame to frame by the ground that they share, as a probability for each possible error.
"""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from firmware.thermal.map.ground import Points
from firmware.thermal.map.layout import Layout
from firmware.thermal.map.registration import gps_jump, gps_reach
from firmware.thermal.map.view import View

_STEP = 0.1  # Metres.
_MATCH_ERROR = 0.15  # Metres.
_DRIFT = 0.2  # Metres in a second; it grows with the root of time.
_SURPRISE = 1e-4  # The chance that the error is suddenly another.
_GAIN = 2.0  # Log odds for each square metre that fits.
_MIN_FIT, _MIN_MODULES = 0.7, 4
_WIDEST_FRAME = 80.0  # Metres.
_INSET = 2  # Steps taken off each outline, so that the joints between modules show.
_BORDER = 21  # Steps: a metre on each side.
_EVERY = 0.5  # Seconds between a stream's frames that are laid over the layout.


class Alignment:
    def __init__(self, layout: Layout, gps_error: float) -> None:
        self._layout, self._reach = layout, gps_reach(gps_error)
        self._radius = math.ceil(self._reach / _STEP)
        steps = np.arange(-self._radius, self._radius + 1) * _STEP
        self._errors = np.stack(np.meshgrid(steps, steps), axis=-1)
        prior = np.exp(-(self._errors**2).sum(axis=-1) / (gps_error**2 + 0.5))
        self._prior = self._belief = prior / prior.sum()
        self._before: View | None = None
        self.fits = False

    def update(self, view: View) -> None:
        before = self._before
        elapsed = abs(view.seconds - before.seconds) if before and before.seconds and view.seconds else math.inf
        if view.is_stream and elapsed < _EVERY:
            return
        jump = gps_jump(before, view, self._reach) if before else None
        self._before, belief = view, self._carried(jump, elapsed) + _SURPRISE * self._prior
        fit = self._fit(view)
        self.fits = fit is not None
        if fit is not None:
            belief = belief * np.exp(_GAIN * (fit - fit.max()))
        self._belief = belief / belief.sum()

    def corrections(self) -> tuple[Points, NDArray[np.float64]]:
        """What may have to be added to a position, in metres, and the chance of each."""
        likely = self._belief > 1e-3 * self._belief.max()
        return self._errors[likely], self._belief[likely] / self._belief[likely].sum()

    def _carried(self, jump: Points | None, elapsed: float) -> NDArray[np.float64]:
        """The belief moved by the jump that the pictures show or, without one, spread by the time that has passed."""
        belief, spread = self._belief, _DRIFT * math.sqrt(max(elapsed, 1))
        if jump is not None:
            move = np.column_stack([np.eye(2), jump / _STEP])
            belief, spread = cv2.warpAffine(belief, move, belief.shape), _MATCH_ERROR
        return np.asarray(cv2.GaussianBlur(belief, (0, 0), spread / _STEP)) if spread < self._reach / 4 else self._prior

    def _fit(self, view: View) -> NDArray[np.float64] | None:
        """For each correction, the square metres of layout that fall on modules, less those that fall beside them."""
        projection, layout, modules = view.projection, self._layout, view.result.found.modules
        footprint = projection.footprint
        if not projection.ground or len(modules) < _MIN_MODULES or np.ptp(footprint, axis=0).max() > _WIDEST_FRAME:
            return None
        corner, margin = footprint.min(axis=0), self._radius * _STEP
        size = np.ceil(np.ptp(footprint, axis=0) / _STEP).astype(int)
        found = _draw([projection.to_plane(module.polygon) for module in modules], corner, size)
        camera = layout.ground.to_metres((projection.ground.longitude, projection.ground.latitude))
        nearby = [layout.outlines[i] - camera for i in layout.near(footprint + camera, margin)]
        planned = _draw(nearby, corner - margin, size + 2 * self._radius)
        # Modules that the border cuts are often missed, so their absence there says nothing.
        inner = cv2.erode(_draw([footprint], corner, size), np.ones((_BORDER, _BORDER)), borderValue=[0])
        votes = (2 * found - 1) * inner
        fit = cv2.matchTemplate(planned, votes.astype(np.float32), cv2.TM_CCORR).astype(np.float64)
        top, left = np.unravel_index(fit.argmax(), fit.shape)
        on_plan = (found * planned[top : top + size[1], left : left + size[0]]).sum()
        return fit * _STEP**2 if on_plan > _MIN_FIT * found.sum() else None


def _draw(outlines: list[Points], corner: Points, size: NDArray[np.int_]) -> NDArray[np.float32]:
    canvas = np.zeros(size[::-1], np.uint8)
    sixteenths = [np.rint((outline - corner) / _STEP * 16).astype(np.int32) for outline in outlines]
    for outline in sixteenths:
        cv2.fillPoly(canvas, [outline], 255, shift=4)
    cv2.polylines(canvas, sixteenths, True, 0, _INSET, cv2.LINE_AA, shift=4)
    return (canvas / 255).astype(np.float32)
