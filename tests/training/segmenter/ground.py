"""What lies around and under modules: soil, plants, roofs, paving and shadows."""

import cv2
import numpy as np

from tests.training.segmenter import real, things
from tests.training.segmenter.dice import CANVAS, blur

_RAMP = np.arange(CANVAS, dtype=np.float32)


def ground(dice, layout, plain):
    """Kelvin over the modules."""
    level = dice.sign(0.42) * dice.scale(1.5, 20)
    if plain:
        return level + dice.maybe(0.7, 0.1, 5) * dice.terrain()
    field, bare = _material(dice, layout), not layout.present.any()
    for _ in range(dice.one_of([0, 0, 1, 1, 2]) + bare):
        field += _patch(dice) * (dice.normal(0, 7) + _material(dice, layout) - field)
    field += level * (dice.uniform(0, 1) if layout.tracker else 1)
    things.scatter(dice, field, layout.width, crowded=bare or dice.chance(0.15))
    if dice.chance(0.75):
        _shade(dice, field, layout)
    if not bare and dice.chance(0.3):
        _hot_verge(dice, field, layout)
    things.mounting(dice, field, layout)
    return field


def _material(dice, layout):
    kind = dice.random()
    if kind < 0.34:
        return real.background(dice, thermal=kind < 0.25) * dice.scale(0.5, 7)
    if kind < 0.64:
        soil = dice.terrain()
        if dice.chance(0.3):  # Gravel or mown grass: an even grain, with streaks.
            soil = 0.4 * soil + dice.clouds(dice.scale(1, 3)) * dice.scale(0.2, 1) + dice.clouds(4, 25) * dice.random()
        if dice.chance(0.35):
            soil += np.tanh(dice.scale(1, 5) * (dice.terrain() - dice.uniform(-1, 1.5))) * dice.uniform(-3, 1.5)
        return soil * dice.scale(0.15, 5)
    built = _ribbed(dice, layout) if kind < 0.73 else _paving(dice, layout) if kind < 0.87 else _flat_roof(dice)
    turn = cv2.getRotationMatrix2D((CANVAS / 2, CANVAS / 2), dice.one_of([0, 90, dice.uniform(0, 180)]), 1)
    return cv2.warpAffine(built, turn, built.shape, borderMode=cv2.BORDER_REFLECT)


def _ribbed(dice, layout):
    """Corrugated sheet, or a mown or ploughed field."""
    period = max(3.0, min(layout.width, 150) * dice.scale(0.07, 0.7))
    ribs = np.tanh(np.sin(_RAMP * (2 * np.pi / period)) * 2 + dice.uniform(-1.5, 1.5)) * dice.scale(0.2, 3)
    return ribs + dice.terrain() * dice.scale(0.1, 1) + dice.maybe(0.5, 0.2, 1.5) * dice.clouds(200, 0.03)


def _paving(dice, layout):
    """Bricks in a running bond, or square slabs. Unlike modules they are mottled, and their joints are thin."""
    bricks = dice.chance(0.3)
    period = max(6.0, min(layout.width, 150) * dice.scale(0.12, 0.5)) if bricks else dice.scale(20, 130)
    course = _RAMP[:, None] / (period * (dice.uniform(0.4, 1.2) if bricks else dice.scale(0.7, 1.4)))
    along, joint = _RAMP / period + bricks * (course // 1 / 2), dice.uniform(1, 2.5) / period
    joints = blur(((course % 1 < joint) | (along % 1 < joint)).astype(np.float32), 0.8)
    joints *= (0.8 + 0.4 * dice.clouds(period)).clip(0) * dice.sign(0.25)
    stains = dice.terrain() if dice.chance(0.5) else real.background(dice, thermal=True)
    return dice.scale(0.4, 3) * (joints + stains * dice.scale(0.1, 0.6))


def _flat_roof(dice):
    """Smooth areas of unlike sizes, with low walls between them."""
    roof = np.zeros((CANVAS, CANVAS), np.float32)
    for _ in range(dice.integers(2, 12)):
        corners = things.rectangle(dice.place(), (dice.scale(50, 400), dice.scale(50, 400)), dice.normal(0, 6))
        cv2.fillConvexPoly(roof, corners, dice.normal(0, 2))
        if dice.chance(0.6):
            cv2.polylines(roof, [corners], True, dice.normal(-2, 3), int(dice.scale(2, 14)))
    return blur(roof, dice.scale(0.6, 2.5)) + dice.terrain() * dice.scale(0.08, 0.6)


def _patch(dice):
    """A road, a roof, or a clump of plants."""
    if dice.chance(0.4):
        return (dice.clouds(dice.scale(4, 30)) + 4 * dice.clouds(200) > dice.uniform(-1, 3)).astype(np.float32)
    patch = np.zeros((CANVAS, CANVAS), np.float32)
    size = dice.scale(30, 500), dice.scale(150, 1500)
    corners = things.rectangle(dice.place(), size, things.bearing(dice))
    cv2.fillConvexPoly(patch, corners, 1.0)
    if dice.chance(0.35):  # A kerb or a gutter.
        cv2.polylines(patch, [corners], True, dice.uniform(-0.5, 1.5), int(dice.scale(3, 16)))
    return blur(patch, dice.scale(0.5, 4))


def _hot_verge(dice, field, layout):
    """Sunlit stones and posts right beside a table, which look much like hot cells on its edge."""
    beside = blur(layout.surface, min(layout.width, 120) / 8)
    specks = (dice.clouds(max(2.5, layout.width * dice.scale(0.08, 0.25))) - dice.uniform(1.2, 2.3)).clip(0, 0.6)
    field += specks * beside * dice.scale(30, 150)


def _shade(dice, field, layout):
    """Tables cast a cool, smooth shadow to one side. Seen at a slant, it can lie clear of its table."""
    shift = dice.normal(0, 0.25, 2) * layout.width
    shift[1 - layout.row_axis] = dice.sign() * layout.width * dice.scale(0.15, 3)
    moved = cv2.warpAffine(layout.surface, np.column_stack([np.eye(2), shift]), field.shape)
    shadow = blur(moved, dice.scale(0.5, 2 + layout.width / 15))
    field += shadow * (-dice.scale(4, 22) + (field - field.mean()) * dice.uniform(0.1, 0.6) - field)
