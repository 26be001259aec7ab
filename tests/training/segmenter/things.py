"""Made things that are not modules. Many are hot, straight or regular, and none is a fault."""

import cv2
import numpy as np

from tests.training.segmenter.dice import CANVAS, blur


def bearing(dice):
    return float(dice.one_of([0, 90, dice.uniform(0, 180)]))


def rectangle(centre, size, angle):
    return cv2.boxPoints((list(centre), list(size), angle)).astype(np.int32)


def scatter(dice, field, module_width, *, crowded):
    """Stones, posts, pipes, wires, pylons, vehicles and machines."""
    layer = np.zeros_like(field)
    for _ in range(int(dice.maybe(0.6, 1, 120))):
        radius = int(dice.scale(1, 3 + min(module_width, 200) / 12))
        cv2.circle(layer, dice.place().astype(int).tolist(), radius, dice.sign(0.75) * dice.scale(2, 25), -1)
    for draw, chance, most in ((_pipe, 0.4, 8), (_wires, 0.15, 6), (_pylon, 0.06, 3), (_machines, 0.25, 9)):
        for _ in range(int(dice.maybe(chance + 0.45 * crowded, 1, most))):
            draw(dice, layer)
    field += blur(layer, dice.scale(0.5, 1.6))
    for _ in range(int(dice.maybe(0.4, 1, 9))):
        size = dice.scale(5, 70), dice.scale(5, 70)
        cv2.fillConvexPoly(field, rectangle(dice.place(), size, bearing(dice)), dice.normal(0, 9))


def _pipe(dice, layer):
    corners = rectangle(dice.place(), (dice.scale(1.5, 12), dice.scale(20, 700)), bearing(dice))
    cv2.fillConvexPoly(layer, corners, dice.sign(0.4) * dice.scale(2, 20))


def _wires(dice, layer):
    start, (along, across) = dice.place(), _directions(bearing(dice))
    share = np.linspace(-1, 1, 20)[:, None]
    wire = start + share * along * dice.scale(80, 700) + share**2 * across * dice.normal(0, 25)
    apart, heat = dice.scale(5, 120), dice.sign(0.35) * dice.scale(1, 12)
    for strand in range(dice.integers(1, 5)):
        cv2.polylines(layer, [np.int32(wire + strand * apart * across)], False, heat, int(dice.scale(1, 4)))


def _pylon(dice, layer):
    """A lattice girder."""
    start, (along, across) = dice.place(), _directions(bearing(dice))
    width, bays = dice.scale(12, 80), np.arange(dice.integers(3, 16))[:, None]
    chord, heat = start + bays * along * width * dice.uniform(0.5, 1.3), dice.sign(0.6) * dice.scale(2, 12)
    lines = [chord + offset * across * width for offset in (0, 1, bays % 2, 1 - bays % 2)]
    cv2.polylines(layer, np.int32(lines), False, heat, int(dice.scale(1, 4)))


def _machines(dice, layer):
    """A row of like cars, cabins, covers or switches, each with hot and cold parts."""
    start, angle, size = dice.place(), bearing(dice), dice.scale(8, 70) * np.array([1, dice.scale(1, 2.6)])
    step = _directions(angle)[0] * size[0] * dice.scale(1.3, 5)
    parts = [((0, 0), size, dice.normal(0, 7))] + [
        (dice.normal(0, 0.22, 2) * size, size * dice.uniform(0.08, 0.8, 2), dice.normal(2, 10))
        for _ in range(dice.integers(7))
    ]
    for place in range(int(dice.scale(1, 6))):
        for offset, part, heat in parts:
            centre = start + place * step + offset @ _directions(angle)
            cv2.fillConvexPoly(layer, rectangle(centre, part, angle), heat * dice.uniform(0.7, 1.3))


def _directions(angle):
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    return np.array([(cos, sin), (-sin, cos)])


def mounting(dice, field, layout):
    """What shows between tables: rails, and a tracker's tube, bearings and drive shaft."""
    x, y = layout.x, layout.y
    if not (layout.tracker or dice.chance(0.2)):
        return
    near = cv2.dilate(layout.surface, np.ones((1, int(min(layout.width, 200)) | 1)))
    if layout.tracker:
        metal = y.band(0.5, y.size * dice.uniform(0.1, 0.6))[:, None] * (1 + 0.5 * dice.clouds(layout.width / 4))
        metal = np.maximum(metal * near, (np.abs(np.arange(CANVAS) - x.rim(dice.near_centre())) < 2) * dice.chance(0.5))
    else:
        metal = (y.band(0.22, x.size / 15) + y.band(0.78, x.size / 15))[:, None] * near
    field += metal.clip(0, 1).astype(np.float32) * (dice.sign(0.1) * dice.scale(4, 20) - field)
