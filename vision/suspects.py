"""Where to look for local faults, and which of the regions measured there to believe."""

import cv2
import numpy as np
from numpy.typing import NDArray

from vision.faces import paint_face, sample_faces
from vision.heat import Field, Heat
from vision.jit import kernel
from vision.medians import median_of_last
from vision.outlines import Outlines
from vision.quads import Points
from vision.segmentation import Maps
from vision.spots import Spot, measure_spots

_LOOK_ODDS = -0.5
_FLOOR = 2.5  # Kelvin.
# Kelvin over its module. This is looked at whatever the network says, so that its errors lose no hazard.
_FAR_ABOVE = 8.0
_INNER_PLACES = np.array([(u, v) for u in (0.2, 0.5, 0.8) for v in (0.2, 0.5, 0.8)])

# The evidence for a spot is the network's log-odds, plus a share of its contrast over the roughness around it.
_WORST_ODDS, _WEIGHT_OF_CONTRAST, _ENOUGH_EVIDENCE = -3.0, 0.2, 1.5
_MIN_CONTRAST = 1.5

_WHITE_NOISE, _UNDER_WHITE = 1.0, 1.7  # Kelvin.
_FLAT_PIXELS, _FLAT_SHARE, _CLIPPED_CONTRAST, _HOPELESS_ODDS = 14, 0.5, 3.0, -7.0

# A picture's gain is unknown: beside a far hotter spot, a small mild one is most often a junction box or dirt.
_SHARE_OF_HOTTEST, _NEVER_MILD, _SHARE_IN_CLOSE_UP = 0.7, 7.0, 0.55
_LARGE = 0.0015  # Of the frame.


def credible_spots(heat: Heat, maps: Maps, outlines: Outlines) -> list[Spot]:
    white = np.inf if heat.radiometric else float(maps.heat.max()) - _WHITE_NOISE
    far_above = _far_above_module(maps.heat, maps.core, outlines.corners / maps.stretch, white)
    suspect = ((maps.fault > _LOOK_ODDS) | far_above) & (maps.glint < 0)
    suspect = cv2.morphologyEx(suspect.view(np.uint8), cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8)).view(bool)
    measured = measure_spots(heat.values, maps, suspect)
    clipped = [spot for spot in measured if _is_clipped(heat.values, spot, white)]
    spots = [spot for spot in measured if _is_credible(spot) and spot not in clipped]
    if heat.radiometric or not spots:
        return clipped + spots
    hottest = max(spot.peak for spot in spots)
    floor = max(min(_SHARE_OF_HOTTEST * hottest, _NEVER_MILD), _SHARE_IN_CLOSE_UP * hottest * outlines.are_few)
    return clipped + [spot for spot in spots if spot.peak >= floor or spot.area > _LARGE * heat.values.size]


def _is_credible(spot: Spot) -> bool:
    evidence = max(spot.odds, _WORST_ODDS) + _WEIGHT_OF_CONTRAST * spot.contrast
    return spot.peak > _FLOOR and spot.contrast > _MIN_CONTRAST and evidence > _ENOUGH_EVIDENCE


def _is_clipped(values: Field, spot: Spot, white: float) -> bool:
    """A flat top at the picture's white hides how hot a spot is, so it counts however mild it looks."""
    x, y, width, height = spot.box
    flat = np.count_nonzero(values[y : y + height, x : x + width] > white)
    is_flat = flat >= max(_FLAT_PIXELS, _FLAT_SHARE * spot.area)
    return bool(
        is_flat and spot.mean > _UNDER_WHITE and spot.contrast > _CLIPPED_CONTRAST and spot.odds > _HOPELESS_ODDS
    )


@kernel
def _far_above_module(heat: Field, core: Field, modules: Points, white: float) -> NDArray[np.bool_]:
    limit = np.full(heat.shape, np.inf, np.float32)
    for module, level in enumerate(median_of_last(sample_faces(heat, modules, _INNER_PLACES))):
        paint_face(limit, modules[module], min(level + _FAR_ABOVE, max(white, level + _UNDER_WHITE)))
    far_above: NDArray[np.bool_] = (heat > limit) & (core > 1)
    return far_above
