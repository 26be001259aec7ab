"""Faults that are wide and faint: a warm substring, module or string. They show only against other modules."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vision.faces import points_on_face, sample_faces
from vision.heat import Field
from vision.labelling import label_linked
from vision.outlines import Outlines
from vision.quads import Points
from vision.results import Pattern

# Each third of a module is read in four quarters, at eight places each, clear of the frame and of the other thirds.
_ACROSS = (np.arange(3)[:, None] + (0.4, 0.6)) / 3
_ALONG = np.linspace(0.12, 0.88, 16).reshape(4, 4)
_PLACES = np.array([(u, v) for quarter in _ALONG for third in _ACROSS for u in third for v in quarter])
_ASTRIDE_THIRDS = np.array([(edge + side, v) for edge in (1 / 3, 2 / 3) for side in (-0.07, 0.07) for v in _ALONG.flat])

_OVER_SCATTER = 6.0  # Times the median difference between healthy modules.
_ENOUGH_PEERS = 4
_ACROSS_AISLE = 2.5  # Tables differ in tilt and in wind, so one that touches no other needs this many floors.


@dataclass(frozen=True, eq=False)
class WideFault:
    pattern: Pattern
    modules: tuple[int, ...]
    outline: Points
    rise: float


def wide_faults(values: Field, modules: Outlines, floor: float) -> list[WideFault]:
    """`modules` are whole ones. `floor` is the least rise that counts."""
    if not len(modules):
        return []
    readings = np.sort(sample_faces(values, modules.corners, _PLACES).reshape(-1, 4, 3, 8))[..., 3:5].mean(axis=-1)
    substrings = list(_substrings(values, modules, readings, floor))
    levels = _median(readings.reshape(-1, 12), axis=1)
    for fault in substrings:
        levels[fault.modules] = _median(readings[fault.modules], axis=0).min()
    return substrings + list(_warm_groups(modules, levels, readings, floor))


def _substrings(values: Field, modules: Outlines, readings: Field, floor: float) -> Iterator[WideFault]:
    shapes = readings - readings.mean(axis=2, keepdims=True)
    has_peers = len(modules) > _ENOUGH_PEERS
    if has_peers:  # Cool edges and gradients are alike in neighbours.
        shapes = shapes - _median(shapes[modules.neighbours], axis=1)
        floor = max(floor, _OVER_SCATTER * float(np.median(np.abs(np.diff(shapes.mean(axis=1))))))
    thirds = _median(shapes, axis=1)
    for module in np.flatnonzero(np.ptp(thirds, axis=1) > floor).tolist():
        warm = thirds[module] > thirds[module].min() + np.ptp(thirds[module]) / 2
        by_quarter = shapes[module][:, warm].min(axis=1) - shapes[module][:, ~warm].max(axis=1)
        rise = float(thirds[module, warm].mean() - thirds[module, ~warm].mean())
        # A gradient gives steps that are no larger than the differences within each side.
        if rise > floor and by_quarter.min() > 0.5 * rise and _is_step(values, modules.corners[module], warm, rise):
            left, right = warm.argmax() / 3, 1 - warm[::-1].argmax() / 3
            outline = points_on_face(modules.corners[module], np.array([(left, 0), (right, 0), (right, 1), (left, 1)]))
            yield WideFault(Pattern.SUBSTRING, (module,), outline, rise)


def _is_step(values: Field, corners: Points, warm: NDArray[np.bool_], rise: float) -> bool:
    sides = np.median(sample_faces(values, corners[None], _ASTRIDE_THIRDS).reshape(2, 2, -1), axis=2)
    direction = np.diff(warm.astype(int))
    return bool((np.diff(sides)[:, 0] * direction)[direction != 0].mean() > 0.5 * rise)


def _warm_groups(modules: Outlines, levels: Field, readings: Field, floor: float) -> Iterator[WideFault]:
    """Modules that touch and agree form a group, which absorbs vignetting. A fault is a group with a step all round."""
    own, other, steps = _steps(modules, levels, readings)
    if len(steps) > 4 * _ENOUGH_PEERS:
        floor = max(floor, _OVER_SCATTER * float(np.median(np.abs(steps))))
    agree = np.abs(steps) < 0.6 * floor
    groups = label_linked(len(modules), own[agree], other[agree])
    for group in np.unique(groups[levels > levels.min() + floor]).tolist():
        inside = groups == group
        members, border = np.flatnonzero(inside), inside[own] & ~inside[other]
        if 2 * len(members) > len(modules):
            continue
        # A module that is cooler than the rest is no reason to accuse them.
        peers = _nearest_outside(modules, inside)
        rise = float(np.median(levels[members]) - np.median(levels[peers]))
        if border.any():
            warm = rise > floor and np.median(steps[border]) > floor and steps[border].min() > -floor
        else:
            warm = len(peers) >= _ENOUGH_PEERS and np.median(levels[members]) - levels[peers].max() > _ACROSS_AISLE * floor
        if warm:
            pattern = Pattern.STRING if len(members) > 2 else Pattern.MODULE
            for part in [members] if pattern is Pattern.STRING else members[:, None]:
                yield WideFault(pattern, tuple(part.tolist()), modules.corners[part].reshape(-1, 2), rise)


def _steps(modules: Outlines, levels: Field, readings: Field) -> tuple[NDArray[np.int64], NDArray[np.int64], Field]:
    """Each pair of modules that touch, and how much warmer the first is than a gradient explains."""
    own, other = np.arange(len(modules)).repeat(modules.neighbours.shape[1]), modules.neighbours.ravel()
    sides = (modules.corners[:, [1, 3]] - modules.corners[:, :1])[own]
    offset = modules.centres[other] - modules.centres[own]
    (ux, vx), (uy, vy) = sides.T
    u, v = np.array([offset[:, 0] * vy - offset[:, 1] * vx, offset[:, 1] * ux - offset[:, 0] * uy]) / (ux * vy - uy * vx)
    touch = (np.maximum(np.abs(u), np.abs(v)) < 1.4) & (np.minimum(np.abs(u), np.abs(v)) < 0.4)
    own, other, u, v = own[touch], other[touch], u[touch], v[touch]
    plain = levels[own] - levels[other]
    # Modules are warmer towards a table's upper edge. Their facing ends then agree, although their middles do not.
    ends, flanks = _median(readings, axis=2)[:, [0, 3]], _median(readings, axis=1)[:, [0, 2]]
    lengthwise = np.abs(v) > np.abs(u)
    near = (np.where(lengthwise, v, u) > 0).astype(int)
    facing = np.where(lengthwise, ends[own, near] - ends[other, 1 - near], flanks[own, near] - flanks[other, 1 - near])
    return own, other, np.where(np.abs(facing) < np.abs(plain), (facing + plain * ~lengthwise) / (2 - lengthwise), plain)


def _nearest_outside(modules: Outlines, inside: NDArray[np.bool_]) -> NDArray[np.int64]:
    outside = np.flatnonzero(~inside)
    distances = np.hypot(*(modules.centres[outside] - modules.centres[inside].mean(axis=0)).T)
    return outside[np.argsort(distances)[: 6 + 2 * inside.sum()]]


def _median(values: Field, axis: int) -> Field:
    """NumPy's own costs several times as much on small arrays."""
    count = values.shape[axis]
    return np.asarray(np.sort(values, axis).take([(count - 1) // 2, count // 2], axis).mean(axis))
