"""Junction boxes. Every healthy one is warm, so one is at fault only against its neighbours'."""

from collections.abc import Iterator

import numpy as np

from vision.face_patterns import OVER_SCATTER, Faces, WideFault
from vision.faces import place_on_face, points_on_face, sample_faces
from vision.heat import Field
from vision.medians import median, median_of_rows
from vision.outlines import CELLS_ACROSS, Outlines
from vision.results import Box, Pattern
from vision.segmentation import Maps
from vision.spots import Spot

FLOOR = 1.8  # 3 K at 1000 W/m² is this at 600.
RELATIVE_FLOOR = 5.0  # Without temperatures the kelvin are a guess, so more is asked.

_WARMEST_ORDINARY, _HOT_CELL = 7.5, 9.0  # Kelvin.
_USUAL_RISE = 2.5
_LARGEST_SHARE = 0.005  # Of the frame.
_NARROWEST_MODULE = 16  # Pixels.
_RESOLVED_AREA = 60  # Pixels. From farther away, a healthy box blurs to nothing.
_RAYS = np.array([[(np.cos(a), np.sin(a))] for a in np.arange(16) * np.pi / 8]) * np.linspace(0.6, 1.6, 16)[:, None]
_SHARED_BY_NEIGHBOURS = 0.3
_SHARP_AREA, _LARGEST_AREA = 0.3, 2.5  # In cells.
_USUAL_PLACES = np.array([(u, v) for u in (0.5, 0.28, 0.72) for v in (0.05, 0.08, 0.12, 0.88, 0.92, 0.95)])


def warm_boxes(faces: Faces) -> Iterator[WideFault]:
    """Boxes at the middle of a short side that are too mild to stand out as spots. Needs temperatures."""
    if not faces.has_peers:
        return
    modules = faces.modules
    middle, left, right = sample_faces(faces.values, modules.corners, _USUAL_PLACES).reshape(-1, 3, 6).swapaxes(0, 1)
    bumps = middle - np.maximum(np.maximum(left, right), faces.levels[:, None] - 1)
    highest = bumps.max(axis=1)
    rises = highest - median_of_rows(highest[:, None], modules.neighbours)[:, 0]
    suspect = (rises > max(FLOOR, OVER_SCATTER * median(np.abs(rises)))) & (rises < _WARMEST_ORDINARY)
    for module in np.flatnonzero(suspect & (modules.sizes[:, 0] > _NARROWEST_MODULE)).tolist():
        around = _USUAL_PLACES[bumps[module].argmax()] + [(-0.1, -0.05), (0.1, -0.05), (0.1, 0.05), (-0.1, 0.05)]
        outline = points_on_face(modules.corners[module], around)
        yield WideFault(Pattern.JUNCTION_BOX, (module,), outline, float(rises[module]))


def ordinary_rise(values: Field, maps: Maps, modules: Outlines, module: int | None, spot: Spot) -> float | None:
    """What a healthy junction box adds where this spot is, or None if none is there."""
    if module is not None and modules.whole[module]:
        return _on_whole_module(values, modules, module, spot)
    could_be = spot.peak < _WARMEST_ORDINARY and _RESOLVED_AREA < spot.area < _LARGEST_SHARE * values.size
    return _USUAL_RISE if could_be and _is_beside_one_edge(maps, spot.box) else None


def _is_beside_one_edge(maps: Maps, box: Box) -> bool:
    """About half of the rays from such a place leave the module. From a corner most do, and from the middle none."""
    x, y = ((box.centre + _RAYS * max(box.width, box.height)) / maps.stretch).astype(int).T
    height, width = maps.core.shape
    leaving = (maps.core[y.clip(0, height - 1), x.clip(0, width - 1)].min(axis=0) < 0).mean()
    return bool(0.2 < leaving < 0.57)


def _on_whole_module(values: Field, modules: Outlines, module: int, spot: Spot) -> float | None:
    """A box sits at the middle of a short side, or wherever the neighbours are all a little warm too."""
    width, length = modules.sizes[module]
    cell, mild = width / CELLS_ACROSS, spot.peak < _WARMEST_ORDINARY
    # Heat from a box behind the glass is spread out, so what is hot and sharp is at a cell link.
    if (spot.area < _SHARP_AREA * cell**2 and cell >= 6 and not mild) or spot.area > _LARGEST_AREA * (cell + 1) ** 2:
        return None
    u, v = place_on_face(modules.corners[module], *spot.box.centre)
    across, along = abs(u - 0.5), abs(v - 0.5)
    # The cells beside the middle are only 0.08 off it, so what is as hot as a faulty cell must be well centred.
    at_short_side = along > 0.35 and across < (0.1 if spot.peak < _HOT_CELL else 0.06)
    # Seen at a slant, a short side can look like the longer one.
    usual_place = at_short_side or (mild and length < 1.5 * width and along < 0.08 and across > 0.35)
    peers = [peer for peer in modules.neighbours[module] if modules.whole[peer]]
    if not peers:
        return _USUAL_RISE if usual_place else None
    # Some modules are mounted the other way up.
    places = np.array([((0.5 if at_short_side else u) + du, v) for du in (0, -0.2, 0.2)]).clip(0.06, 0.94)
    samples = sample_faces(values, modules.corners[peers], np.concatenate([places, 1 - places])).reshape(-1, 2, 3)
    bump = median((samples[..., 0] - samples[..., 1:].max(axis=2)).max(axis=1))
    shared = _SHARED_BY_NEIGHBOURS * spot.peak < bump < _WARMEST_ORDINARY
    return max(bump, 0.0) if usual_place or (shared and len(peers) > 2) else None
