"""Faint patterns that take up much of one module's face: a warm substring, and a patchwork."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vision.faces import points_on_face, sample_faces
from vision.heat import Field
from vision.medians import median, median_of_last, median_of_rows
from vision.outlines import Outlines
from vision.quads import Points
from vision.results import Pattern

OVER_SCATTER = 6.0  # Times the median difference between healthy modules.
ENOUGH_PEERS = 4

# Each third of a module is read in four quarters, at eight places each, clear of the frame and of the other thirds.
_ACROSS = (np.arange(3)[:, None] + (0.4, 0.6)) / 3
_ALONG = np.linspace(0.12, 0.88, 16).reshape(4, 4)
_PLACES = np.array([(u, v) for quarter in _ALONG for third in _ACROSS for u in third for v in quarter])
_ASTRIDE_THIRDS = np.array([(edge + side, v) for edge in (1 / 3, 2 / 3) for side in (-0.09, 0.09) for v in _ALONG.flat])
# In a module of half cells, one half of a substring can be warm alone. Less of it shows, so more is asked.
_SPANS = ((0, 4, 1.0), (0, 2, 1.6), (2, 4, 1.6))  # From and to which quarter, and how many floors.

_CELLS = np.array([(u, v) for v in np.linspace(0.07, 0.93, 10) for u in np.linspace(0.11, 0.89, 6)])
_MOTTLED = 2.0  # Times the spread of a usual face.
_PATCH_EDGES = 6  # Steps between cells, both across the module and along it.
_BLURRED_WIDTH, _MOST_UNEVEN = 30, 1.4
_WARMEST_PATCHWORK = 9.0  # Kelvin. Hotter cells are each a fault of their own.


@dataclass(frozen=True, eq=False)
class WideFault:
    pattern: Pattern
    modules: tuple[int, ...]
    outline: Points
    rise: float


class Faces:
    """Whole modules' heat. `readings` has each one's median by quarter and third, and `spreads` how uneven it is."""

    def __init__(self, values: Field, modules: Outlines) -> None:
        self.values, self.modules = values, modules
        samples = sample_faces(values, modules.corners, _PLACES)
        self.readings: Field = median_of_last(samples.reshape(-1, 4, 3, 8))
        ordered = np.sort(samples)
        self.spreads: Field = ordered[:, 83] - ordered[:, 24]
        self.levels: Field = median_of_last(self.readings.reshape(-1, 12))
        self.has_peers = len(modules) > ENOUGH_PEERS

    def stands_out(self, module: int, level: float, rise: float) -> bool:
        """A part of a face is warm only if it is so against other modules too. Else the rest is cool, as a frame is."""
        around = self.levels[self.modules.neighbours[module, :ENOUGH_PEERS]]
        return not self.has_peers or level - median(around) > 0.6 * rise


def substrings(faces: Faces, floor: float) -> Iterator[WideFault]:
    shapes = faces.readings - faces.readings.mean(axis=2, keepdims=True)
    if faces.has_peers:  # Cool edges and gradients are alike in neighbours.
        shapes = shapes - median_of_rows(shapes.reshape(-1, 12), faces.modules.neighbours).reshape(shapes.shape)
        floor = max(floor, OVER_SCATTER * median(np.abs(np.diff(shapes.mean(axis=1)))))
    uneven = np.ptp(shapes, axis=2) > floor
    for module in np.flatnonzero(uneven[:, :2].all(axis=1) | uneven[:, 2:].all(axis=1)).tolist():
        for start, stop, floors in _SPANS if faces.has_peers else _SPANS[:1]:
            if fault := _substring(faces, module, shapes[module], slice(start, stop), floors * floor):
                yield fault
                break


def _substring(faces: Faces, module: int, shape: Field, quarters: slice, floor: float) -> WideFault | None:
    thirds, corners = median_of_last(shape[quarters].T.copy()), faces.modules.corners[module]
    warm = thirds > thirds.min() + np.ptp(thirds) / 2
    if np.ptp(thirds) <= floor:
        return None
    rise = float(thirds[warm].mean() - thirds[~warm].mean())
    by_quarter = shape[quarters, warm].min(axis=1) - shape[quarters, ~warm].max(axis=1)
    # A gradient gives steps that are no larger than the differences within each side, and hot cells give uneven ones.
    if rise <= floor or by_quarter.min() < 0.5 * rise or not _is_step(faces.values, corners, quarters, warm, rise):
        return None
    if not faces.stands_out(module, float(faces.readings[module][quarters, warm].mean()), rise):
        return None
    left, right, top, bottom = warm.argmax() / 3, 1 - warm[::-1].argmax() / 3, quarters.start / 4, quarters.stop / 4
    outline = points_on_face(corners, np.array([(left, top), (right, top), (right, bottom), (left, bottom)]))
    return WideFault(Pattern.SUBSTRING, (module,), outline, rise)


def _is_step(values: Field, corners: Points, quarters: slice, warm: NDArray[np.bool_], rise: float) -> bool:
    sides = sample_faces(values, corners[None], _ASTRIDE_THIRDS).reshape(2, 2, 4, 4)[:, :, quarters]
    direction = np.diff(warm.astype(int))
    steps = ((sides[:, 1] - sides[:, 0]).reshape(2, -1) * direction[:, None])[direction != 0].mean(axis=0)
    return bool((steps > 0.4 * rise).mean() > 0.8)


def patchworks(faces: Faces, floor: float) -> Iterator[WideFault]:
    least = max(floor, _MOTTLED * median(faces.spreads)) if faces.has_peers else 2 * floor
    for module in np.flatnonzero(faces.spreads > least).tolist():
        if fault := _patchwork(faces, module, floor):
            yield fault


def _patchwork(faces: Faces, module: int, floor: float) -> WideFault | None:
    corners = faces.modules.corners[module]
    cells = sample_faces(faces.values, corners[None], _CELLS)[0]
    cool, hot, hottest = np.sort(cells)[[14, 52, 58]].tolist()
    # From afar, blur spreads a few hot cells over much of the face.
    if faces.modules.sizes[module, 0] < _BLURRED_WIDTH and hottest - cool > _MOST_UNEVEN * (hot - cool):
        return None
    if not (floor < hot - cool < _WARMEST_PATCHWORK and faces.stands_out(module, hot, hot - cool)):
        return None
    # Cool edges and clamps are no patches.
    face = cells.clip(cool, hot).reshape(10, 6)
    warm = face > (cool + hot) / 2
    edges = [
        (np.abs(np.diff(inner, axis=axis)) > 0.45 * (hot - cool)).sum()
        for axis, inner in enumerate((face[1:-1], face[:, 1:-1]))
    ]
    if min(edges) < _PATCH_EDGES or min(half.sum() for half in (warm[:5], warm[5:], warm[:, :3], warm[:, 3:])) < 2:
        return None
    return WideFault(Pattern.PATCHWORK, (module,), corners, float(cells[warm.ravel()].mean() - cool))
