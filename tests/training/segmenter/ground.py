"""What lies around modules: soil, plants, roofs, paving, shadows, and hot things that are no faults."""

import cv2
import numpy as np

from tests.training.segmenter.dice import CANVAS, blur


def ground(dice, layout, plain):
    """Kelvin over the modules."""
    level = dice.sign(0.35) * dice.scale(1.5, 20)
    if plain:
        return level + dice.maybe(0.85, 0.1, 5) * dice.terrain()
    field = _material(dice, layout)
    for _ in range(dice.choice([0, 0, 1, 1, 2])):
        field += _patch(dice) * (dice.normal(0, 7) + _material(dice, layout) - field)
    field += level
    _scatter(dice, field, layout)
    if dice.chance(0.75):
        _shade(dice, field, layout)
    return field


def _material(dice, layout):
    kind = dice.random()
    if kind < 0.76:
        soil = dice.terrain()
        if dice.chance(0.35):
            soil += np.tanh(dice.scale(1, 5) * (dice.terrain() - dice.uniform(-1, 1.5))) * dice.uniform(-3, 1.5)
        return soil * dice.scale(0.4, 5)
    # Built surfaces: corrugated sheet, or tiles and paving in a running bond, far smaller than a module.
    ramp = np.arange(CANVAS, dtype=np.float32)
    period = max(3.0, layout.width * dice.scale(0.07, 0.4))
    if kind < 0.86 or layout.width < 70:
        built = np.tile(np.tanh(np.sin(ramp * 2 * np.pi / period) * 2 + dice.uniform(-1.5, 1.5)), (CANVAS, 1))
    else:
        course = ramp[:, None] / (period * dice.uniform(0.4, 1.2))
        joints = (course % 1 < 0.15) | ((ramp / period + course // 1 / 2) % 1 < 0.08)
        built = blur(joints.astype(np.float32), 1) * dice.sign()
    built = built * dice.scale(0.2, 3) + dice.terrain() * dice.scale(0.1, 0.8)
    return built if dice.chance(0.5) else cv2.transpose(built)


def _patch(dice):
    """A road, a roof, or a clump of plants."""
    if dice.chance(0.4):
        return (dice.terrain() + 2 * dice.clouds(150) > dice.uniform(0, 2)).astype(np.float32)
    patch = np.zeros((CANVAS, CANVAS), np.float32)
    _rectangle(dice, patch, (dice.scale(30, 500), dice.scale(150, 1500)), 1.0)
    return blur(patch, dice.scale(0.5, 4))


def _scatter(dice, field, layout):
    """Stones, posts, pipes, cabins and machines."""
    things = np.zeros_like(field)
    for _ in range(int(dice.maybe(0.7, 1, 120))):
        centre = dice.integers(CANVAS, size=2).tolist()
        cv2.circle(things, centre, int(dice.scale(1, 3 + layout.width / 12)), dice.sign(0.75) * dice.scale(2, 25), -1)
    for _ in range(int(dice.maybe(0.5, 1, 12))):
        _rectangle(dice, things, (dice.scale(1.5, 12), dice.scale(20, 700)), dice.sign(0.4) * dice.scale(2, 20))
    field += blur(things, dice.scale(0.5, 2))
    for _ in range(int(dice.maybe(0.4, 1, 9))):
        _rectangle(dice, field, (dice.scale(5, 70), dice.scale(5, 70)), dice.normal(0, 9))


def _rectangle(dice, field, size, value):
    angle = dice.choice([0, 90, dice.uniform(0, 180)])
    corners = cv2.boxPoints((dice.uniform(0, CANVAS, 2).tolist(), size, float(angle)))
    cv2.fillConvexPoly(field, corners.astype(np.int32), value)


def _shade(dice, field, layout):
    """Tables cast a cool, smooth shadow to one side."""
    shift = dice.normal(0, 0.25, 2) * layout.width
    shift[1 - layout.row_axis] = dice.sign() * layout.width * dice.scale(0.15, 2)
    moved = cv2.warpAffine(layout.surface(), np.column_stack([np.eye(2), shift]), field.shape)
    shadow = blur(moved, dice.scale(0.5, 2 + layout.width / 15))
    field += shadow * (-dice.scale(4, 22) + (field - field.mean()) * dice.uniform(0.1, 0.6) - field)
