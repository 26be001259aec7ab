"""Faults that are wide and faint: on one face, or a warm module or string, which shows only against others."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from vision.face_patterns import ENOUGH_PEERS, OVER_SCATTER, Faces, WideFault, patchworks, substrings
from vision.heat import Field, Heat
from vision.junction_boxes import warm_boxes
from vision.labelling import label_linked
from vision.medians import median, median_of_last
from vision.outlines import Outlines
from vision.results import Pattern

# 2 K at 1000 W/m² is 1.2 K at 600. Without temperatures the kelvin are a guess, so more is asked.
_FLOOR, _RELATIVE_FLOOR = 1.2, 2.0
_ACROSS_AISLE = 1.7  # Tables differ in tilt and in wind, so one that touches no other needs this many floors.
_ABRUPT = 0.65
_EVENNESS = 1.5  # An open module is warm all over: its rise is this many times its own spread.


def wide_faults(heat: Heat, modules: Outlines) -> list[WideFault]:
    """`modules` are whole ones."""
    if not len(modules):
        return []
    faces, floor = Faces(heat.values, modules), _FLOOR if heat.radiometric else _RELATIVE_FLOOR
    boxes = warm_boxes(faces) if heat.radiometric else ()
    # A module has one of these at most, the last to be named.
    on_faces = {fault.modules: fault for fault in (*boxes, *patchworks(faces, floor), *substrings(faces, floor))}
    levels = faces.levels.copy()
    for module in on_faces:
        levels[module] = faces.readings[module].min()
    return [
        *on_faces.values(),
        *(fault for fault in _warm_groups(faces, levels, floor) if fault.modules not in on_faces),
    ]


def _warm_groups(faces: Faces, levels: Field, floor: float) -> Iterator[WideFault]:
    """Modules that touch and agree form a group, which absorbs vignetting. A fault is a group with a step all round."""
    modules, count = faces.modules, len(levels)
    own, other, steps = _steps(modules, levels, faces.readings)
    if len(steps) > 4 * ENOUGH_PEERS:
        floor = max(floor, OVER_SCATTER * median(np.abs(steps)))
    agree = np.abs(steps) < 0.6 * floor
    groups = label_linked(count, own[agree], other[agree])
    crossing = groups[own] != groups[other]
    sides, raised, sunken = (
        np.bincount(groups[own[crossing & which]], minlength=count) for which in (True, steps > floor, steps < -floor)
    )
    sizes = np.bincount(groups, minlength=count)
    stepped = ((2 * raised > sides) & (sunken == 0)) | (sides == 0)
    for group in np.flatnonzero(stepped & (sizes > 0) & (2 * sizes <= count)).tolist():
        members = np.flatnonzero(groups == group)
        # A module that is cooler than the rest is no reason to accuse them.
        peers, level = levels[_nearest_outside(modules, groups == group)], median(levels[members])
        rise = level - median(peers)
        if sides[group]:
            # The sun's reflection rises over several modules, and a fault in one step.
            apart = median(steps[crossing & (groups[own] == group)]) > _ABRUPT * rise
        else:
            apart = len(members) > 2 and len(peers) >= ENOUGH_PEERS and level - peers.max() > _ACROSS_AISLE * floor
        if apart and rise > max(floor, _EVENNESS * faces.spreads[members].mean()):
            pattern = Pattern.STRING if len(members) > 2 else Pattern.MODULE
            for part in [members] if pattern is Pattern.STRING else members[:, None]:
                yield WideFault(pattern, tuple(part.tolist()), modules.corners[part].reshape(-1, 2), rise)


def _steps(modules: Outlines, levels: Field, readings: Field) -> tuple[NDArray[np.int64], NDArray[np.int64], Field]:
    """Each pair of modules that touch, and how much warmer the first is than a gradient explains."""
    own, other = np.arange(len(modules)).repeat(modules.neighbours.shape[1]), modules.neighbours.ravel()
    sides = (modules.corners[:, [1, 3]] - modules.corners[:, :1])[own]
    offset = modules.centres[other] - modules.centres[own]
    (ux, vx), (uy, vy) = sides.T
    u, v = np.array([offset[:, 0] * vy - offset[:, 1] * vx, offset[:, 1] * ux - offset[:, 0] * uy]) / (
        ux * vy - uy * vx
    )
    touch = (np.maximum(np.abs(u), np.abs(v)) < 1.4) & (np.minimum(np.abs(u), np.abs(v)) < 0.4)
    own, other, u, v = own[touch], other[touch], u[touch], v[touch]
    plain = levels[own] - levels[other]
    # Modules are warmer towards a table's upper edge. Their facing ends then agree, although their middles do not.
    ends, flanks = median_of_last(readings[:, ::3].copy()), median_of_last(readings[..., ::2].swapaxes(1, 2).copy())
    lengthwise = np.abs(v) > np.abs(u)
    near = (np.where(lengthwise, v, u) > 0).astype(int)
    facing = np.where(lengthwise, ends[own, near] - ends[other, 1 - near], flanks[own, near] - flanks[other, 1 - near])
    return (
        own,
        other,
        np.where(np.abs(facing) < np.abs(plain), (facing + plain * ~lengthwise) / (2 - lengthwise), plain),
    )


def _nearest_outside(modules: Outlines, inside: NDArray[np.bool_]) -> NDArray[np.int64]:
    outside = np.flatnonzero(~inside)
    distances = np.hypot(*(modules.centres[outside] - modules.centres[inside].mean(axis=0)).T)
    return outside[np.argsort(distances)[: 14 + 3 * inside.sum()]]
