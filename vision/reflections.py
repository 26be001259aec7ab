"""The sun's mirror image. Nothing is looked for in it, so a false one would hide faults.

A fault ends at its module's edge. A reflection is a smooth swell that runs on over the seams.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vision.comparison import ACROSS, ALONG, INNER, ComparedFaces
from vision.faces import PLACES_3X3, sample_faces
from vision.heat import WARMEST
from vision.labelling import bounding_boxes, label_linked, label_runs
from vision.medians import median
from vision.outlines import nearest_points
from vision.segmentation import Maps, mirrored_sample

# These were chosen on the nine reflections in the aerial and rendered frames, against the flight's warm table.
_SMOOTH = 4.0  # A swell's height over its mean distance from a smooth surface.
_STEEP = 0.35  # A swell's height within one face, as a share of its height over the other modules.
_OVER_SCATTER = 15.0  # In a picture of high gain, ordinary modules differ by as much as a fault would.
_GLOW, _DAZZLING = 0.4 * WARMEST, 3 * WARMEST
_GLINT_ODDS = -1.0
_AROUND = 24  # Two rings of modules.

_V, _U = np.mgrid[:ALONG, :ACROSS][INNER].reshape(2, -1)
_SMOOTH_SURFACES = np.linalg.qr(np.column_stack([_U**0, _U, _V, _U * _U, _U * _V, _V * _V]))[0].astype(np.float32)


class Glare(NamedTuple):
    """`pixels` are at the maps' resolution. The glow around a reflection reaches the modules `beside` it too."""

    pixels: NDArray[np.bool_]
    modules: NDArray[np.bool_]
    beside: NDArray[np.bool_]


def find_glare(maps: Maps, compared: ComparedFaces, numbers: NDArray[np.int32]) -> Glare:
    pixels, modules = _shining_pixels(maps, compared), _in_a_swell(compared)
    if pixels.any():
        corners = compared.modules.corners / maps.stretch
        modules |= (sample_faces(pixels.astype(np.float32), corners, PLACES_3X3) > 0).any(axis=1)
    if modules.any():
        pixels |= (numbers >= 0) & modules[numbers]
    return Glare(pixels, modules, modules | modules[compared.modules.neighbours].any(axis=1))


def _shining_pixels(maps: Maps, compared: ComparedFaces) -> NDArray[np.bool_]:
    """A bright reflection breaks the outlines, so this does without them.

    It is a region that is hotter than any wide fault, and that the network takes for a reflection. Or it is far hotter
    still, and wider than a module.
    """
    shining = np.zeros(maps.heat.shape, bool)
    glass = mirrored_sample(maps.heat)[mirrored_sample(maps.core) > 0]
    level = median(glass) if glass.size else math.inf
    if maps.glint.max() < _GLINT_ODDS and maps.heat.max() < level + _DAZZLING:
        return shining
    hot, width = (maps.heat > level + WARMEST) & (maps.surface > 0), _module_width(maps, compared)
    for x, y, across, down in bounding_boxes(*label_runs(hot.view(np.uint8))).tolist():
        box = np.s_[y : y + down, x : x + across]
        broad = hot[box].sum() > width**2 and min(across, down) > width and maps.heat[box].max() > level + _DAZZLING
        if broad or median(maps.glint[box][hot[box]]) > _GLINT_ODDS:
            margin = min(across, down) // 3
            shining[max(y - margin, 0) : y + down + margin, max(x - margin, 0) : x + across + margin] = True
    return shining


def _module_width(maps: Maps, compared: ComparedFaces) -> float:
    """In the maps' pixels. It is known only where tables make up most of the surface."""
    sizes = compared.modules.sizes[compared.has_peers] / maps.stretch[0]
    return median(sizes[:, 0]) if 2 * sizes.prod(axis=1).sum() > np.count_nonzero(maps.surface > 0) else math.inf


def _in_a_swell(compared: ComparedFaces) -> NDArray[np.bool_]:
    count = len(compared.levels)
    known = np.flatnonzero(compared.in_view > 0)
    if not compared.has_peers.any() or compared.levels[known].max() < median(compared.levels[known]) + _GLOW:
        return np.zeros(count, bool)
    # Against the modules around, since a whole side of the frame can be warmer than the rest.
    around = np.sort(compared.levels[known][nearest_points(compared.modules.centres[known], _AROUND)])
    rises = np.zeros(count)
    rises[known] = compared.levels[known] - around[:, around.shape[1] // 2]
    warm = np.flatnonzero(rises > _GLOW / 4)
    faces = compared.excess[warm][INNER].reshape(len(warm), len(_U))
    smooth = faces @ _SMOOTH_SURFACES @ _SMOOTH_SURFACES.T
    low, high = np.sort(smooth)[:, [ACROSS, -ACROSS]].T
    tops, swelling = np.zeros(count), np.zeros(count, bool)
    tops[warm] = rises[warm] + high
    swelling[warm] = high - low > np.maximum(_SMOOTH * np.abs(faces - smooth).mean(axis=1), _STEEP * tops[warm])
    bright = tops > max(WARMEST, _OVER_SCATTER * compared.scatter)
    glowing = bright | (swelling & (tops > _GLOW))
    own, other, _ = compared.modules.touching
    groups = label_linked(count, *(each[glowing[own] & glowing[other]] for each in (own, other)))
    swells, centres = (np.bincount(groups[which], minlength=count)[groups] for which in (swelling, bright))
    return np.asarray(glowing & (swells > 1) & (centres > 0))
