"""Where known faults lie in a new frame, and which of its sightings are theirs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from firmware.thermal.map.by_picture.memory import Look, Trace
from firmware.thermal.map.ground import Points, depth_inside, shared
from firmware.thermal.map.view import Sighting, View
from vision import Pattern
from vision.matching import Texture, locate

_LIKELY, _SURE = 0.35, 0.55  # Scores of a match.
_LIKELY_BY_PICTURE, _JUST_SEEN = 0.45, 60.0  # With no pose, this score will do for so many seconds.
_CORE, _PARALLAX = 32, 4  # Pixels of texture.
_LARGEST_SEARCH = 400
_SOON, _DRIFT_SOON = 10.0, 0.6  # Within these seconds, GPS moves by no more than this share of its reach.
_SAME_SPOT = 60.0  # Metres between two cameras that may see the same fault, if their aim is unknown.
_SAME_MODULE = 0.55  # The overlap of two outlines.
_WHOLE = (Pattern.MODULE, Pattern.STRING)


@dataclass(frozen=True, eq=False)
class Expected:
    """A fault is at one of `places` on the view's plane, give or take `slack`."""

    trace: Trace
    places: Sequence[Points]
    slack: float
    sure: bool = False  # Whether the pictures leave no doubt.


def expect(trace: Trace, view: View, reach: float) -> Expected | None:
    """None if the fault is out of view."""
    look, projection = trace.look, view.projection
    offset = projection.ground.to_metres(look.degrees) if projection.ground and look.degrees else np.zeros(2)
    apart = None if view.seconds is None or look.seconds is None else abs(view.seconds - look.seconds)
    if not projection.metric:
        return _by_picture(trace, view, apart) if math.hypot(*offset) < _SAME_SPOT else None
    reach *= _DRIFT_SOON if apart is not None and apart < _SOON else 1
    if depth_inside(projection.footprint, offset) < -reach / 2 - np.abs(look.outline).max():
        return None
    places, score = _search(look, view, offset, reach)
    if score >= _LIKELY and (view.survey == look.survey or score >= _SURE):
        return Expected(trace, places, view.tolerance, sure=score >= _SURE and len(places) == 1)
    # Ground looks different on another day, which leaves only GPS. On the same day, unlike ground is other ground.
    return Expected(trace, [offset], reach if view.survey != look.survey else min(reach / 6, view.span / 4))


def pair(expected: Sequence[Expected], sightings: Sequence[Sighting], view: View) -> dict[Sighting, Trace]:
    """The closest first, and each fault once, so that two faults in one frame are never taken for one."""
    options = [(_distance(one, sighting, view), one.trace, sighting) for one in expected for sighting in sightings]
    pairs: dict[Sighting, Trace] = {}
    for distance, trace, sighting in sorted(options, key=lambda option: option[0]):
        # A string that the frame's border or a gap cuts up is still one string.
        free = trace.pattern == Pattern.STRING or all(trace is not taken for taken in pairs.values())
        if distance < math.inf and free and sighting not in pairs:
            pairs[sighting] = trace
    return pairs


def _by_picture(trace: Trace, view: View, apart: float | None) -> Expected | None:
    places, score = _search(trace.look, view, np.zeros(2), 1)
    needed = _LIKELY_BY_PICTURE if apart is not None and apart < _JUST_SEEN else _SURE
    # With several places, only the modules agree, as they would anywhere on the plant.
    return Expected(trace, places, view.tolerance, score >= _SURE) if score >= needed and len(places) == 1 else None


def _search(look: Look, view: View, around: Points, reach: float) -> tuple[list[Points], float]:
    patch, footprint, beyond = look.texture(), view.projection.footprint, _CORE * look.step
    low = np.maximum(around - reach, footprint.min(axis=0) - beyond)
    high = np.minimum(around + reach, footprint.max(axis=0) + beyond)
    if (high <= low).any():
        return [], 0
    width, height = np.minimum((high - low) / look.step, _LARGEST_SEARCH).astype(int).tolist()
    found = _find(patch, view, (low + high) / 2, (width, height), look.step)
    # Modules stand above the ground, so from another side they have moved against it a little.
    edge = (len(patch) - _CORE) // 2
    core, room = patch[edge:-edge, edge:-edge], (2 * _PARALLAX, 2 * _PARALLAX)
    places = [next(iter(_find(core, view, place, room, look.step)), (place, 0))[0] for place, _ in found]
    return places, found[0][1] if found else 0


def _find(patch: Texture, view: View, centre: Points, room: tuple[int, int], step: float) -> list[tuple[Points, float]]:
    size = (len(patch) + room[0], len(patch) + room[1])
    matches = locate(patch, view.cut(centre, size, step))
    return [(centre + step * (np.array([x, y]) - (np.array(size) - 1) / 2), score) for x, y, score in matches]


def _distance(expected: Expected, sighting: Sighting, view: View) -> float:
    """Infinite unless the sighting is at the fault's place, or on its module."""
    patterns = (expected.trace.pattern, sighting.graded.spot.pattern)
    if Pattern.STRING in patterns and not all(pattern in _WHOLE for pattern in patterns):
        return math.inf
    guessed = expected.slack > view.tolerance
    if guessed and _family(patterns[0]) != _family(patterns[1]):
        return math.inf
    outline, by_module = np.array(expected.trace.look.outline), not view.is_bare
    fitting = [
        distance
        for place in expected.places
        if (distance := math.dist(place, sighting.point)) <= expected.slack
        or (by_module and shared(outline + place, sighting.outline) > _SAME_MODULE)
    ]
    # What the pictures show goes before what GPS suggests.
    return min(fitting, default=math.inf) + guessed * view.span


def _family(pattern: str) -> str:
    """Patterns that one fault may show from one frame to the next."""
    if pattern in (Pattern.MULTI_CELL, Pattern.POINT):
        return Pattern.CELL
    return Pattern.MODULE if pattern in (Pattern.PATCHWORK, Pattern.STRING) else pattern
