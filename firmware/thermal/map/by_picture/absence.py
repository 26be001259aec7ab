"""What it takes to say that a remembered fault is gone, or never was."""

import math
from collections.abc import Sequence

import numpy as np

from firmware.thermal.map.by_picture.memory import Trace
from firmware.thermal.map.by_picture.registration import Expected
from firmware.thermal.map.ground import depth_inside
from firmware.thermal.map.trend import COARSER, COLD
from firmware.thermal.map.view import Sighting, View

ANOTHER_SIDE = math.radians(4)  # A reflection is no wider than this, so from here on it has left its place.


def is_clean(expected: Expected, view: View) -> bool:
    """Whether a fault that has no sighting in this frame would have shown in it, were it still there."""
    look, footprint, place = expected.trace.look, view.projection.footprint, expected.places[0]
    found = view.result.found
    if view.step > COARSER * look.step:
        return False
    if any(gap.contains(*pixel) for gap in found.unexplained for pixel in view.projection.to_pixels(expected.places)):
        return False
    doubt = expected.slack + max(math.dist(place, other) for other in expected.places)
    if min(depth_inside(footprint, corner) for corner in place + np.array(look.outline)) < doubt:
        return False
    if not expected.sure:
        centres = (view.projection.to_plane(module.polygon).mean(axis=0) for module in found.modules)
        on_plant = any(math.dist(place, centre) < max(doubt, 1) for centre in centres)
        suspect = any(math.dist(place, sighting.point) <= doubt for sighting in view.sightings)
        return on_plant and not suspect and not found.glinting_modules
    warmth = view.warmth(place)
    if warmth is None or look.warmth is None or view.camera != look.camera:
        return warmth is not None and not found.glinting_modules
    # That the detector missed a spot is not enough: the place itself must be cold.
    return warmth < COLD * look.warmth


def has_left(expected: Expected, view: View) -> bool:
    """Whether a spot that was seen from one side only is cold from another. A fault is warm from every side."""
    trace = expected.trace
    if trace.steady or len(trace.grades) > 1 or not expected.sure or trace.look.warmth is None:
        return False
    turned = math.dist(view.projection.direction(expected.places[0]), trace.first_direction)
    return view.camera == trace.look.camera and turned > ANOTHER_SIDE and is_clean(expected, view)


def moved_with_camera(trace: Trace, view: View, sightings: Sequence[Sighting]) -> list[Sighting]:
    """Modules are parallel mirrors, so the sun's image stays in one direction from the camera."""
    return [
        sighting
        for sighting in sightings
        if sighting.is_small
        and math.dist(view.projection.direction(sighting.point), trace.first_direction) < ANOTHER_SIDE / 2
    ]
