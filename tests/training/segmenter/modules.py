"""What modules look like, apart from their local faults. Temperatures are in kelvin over a healthy module."""

import numpy as np

from tests.training.segmenter import real
from tests.training.segmenter.dice import CANVAS, blur


def faces(dice, layout, ground, plain):
    """The modules with their frames, and the mask of the spots that real faces bring with them."""
    x, y = layout.x, layout.y
    glass = layout.each_module(dice.normal(0, dice.scale(0.03, 0.6), (y.count, x.count)))
    glass += _wide_patterns(dice, layout) + _junction_boxes(dice, layout)
    spots = np.zeros_like(glass)
    if not plain and layout.width < 130 and dice.chance(0.55):
        texture, spots = real.module_faces(dice, layout)
        glass += texture * dice.scale(0.5, 1.3) + dice.scale(0.05, 1.5) * dice.clouds(layout.width * dice.scale(2, 8))
    elif not plain:
        glass += _natural_variation(dice, layout)
    return _framed(dice, layout, glass, ground, plain), spots


def _framed(dice, layout, glass, ground, plain):
    x, y, width = layout.x, layout.y, layout.width
    level = dice.sign(0.22 if width > 80 else 0.12) * dice.scale(0.5, 3 if layout.tracker else 9)
    frame = level * (1 + dice.maybe(0.6, 0.1, 0.4) * dice.clouds(width * 2))
    frameless = dice.chance(0.4 if plain else 0.05)
    gap = ground if frameless or dice.chance(0.3) else level * dice.uniform(0.2, 1.2) - dice.maybe(0.5, 0.5, 8)
    face = gap + layout.inset(0) * (frame - gap)
    face += layout.inset(0 if frameless else width * dice.scale(0.008, 0.06)) * (glass - face)
    if plain:
        return face
    seams = face - glass
    if dice.chance(0.3):  # Some seams all but vanish, or show only here and there.
        seams *= (0.7 + 0.4 * dice.clouds(width * dice.scale(0.08, 2))).clip(0.1, 1)
    if dice.chance(0.4):
        seams *= 1 - dice.uniform(0.4, 0.9) * (x.inset(width / 9) if dice.chance(0.6) else y.inset(width / 9)[:, None])
    if layout.tracker:  # A short rail between two modules can be all that shows of their seam.
        rails = np.outer(y.band(0.5, y.size * dice.uniform(0.12, 0.4)), 1 - x.inset(width * dice.scale(0.02, 0.08)))
        seams = seams * dice.scale(0.1, 1) - rails * dice.scale(3, 18)
    elif dice.chance(0.65):
        along, across = (y, x) if dice.chance(0.8) else (x, y)
        offset, size = dice.uniform(0.15, 0.3), width * dice.scale(0.04, 0.12)
        clamps = np.outer(along.band(offset, size) + along.band(1 - offset, size), 1 - across.inset(size / 4))
        seams -= (clamps if along is y else clamps.T) * dice.scale(2, 20)
    if layout.half_cut:  # The line between the halves can be nearly as plain as a seam.
        line = dice.sign(0.3) * abs(level) * dice.scale(0.08, 0.8) * y.band(0.5, width * dice.scale(0.015, 0.06))
        seams += (line + dice.maybe(0.4, 0.1, 0.8) * (y.fraction > 0.5).astype(np.float32))[:, None]
    return glass + seams


def _natural_variation(dice, layout):
    x, y, width = layout.x, layout.y, layout.width
    field = dice.scale(0.05, 1.8) * dice.clouds(width * dice.scale(0.8, 8))
    field += dice.maybe(0.7, 0.03, 0.35) * dice.clouds(max(2, width * dice.scale(0.08, 0.5)))
    for axis, shape in ((x, (1, -1)), (y, (-1, 1))):
        profile = dice.sign() * dice.maybe(0.5, 0.2, 2.5) * (axis.fraction - 0.5)
        profile -= dice.maybe(0.7, 0.2, 3) * axis.near_edge(width * dice.scale(0.02, 0.2))
        field += profile.reshape(shape)
    if dice.chance(0.3):
        cells = dice.normal(0, dice.scale(0.08, 0.45), (y.count * y.cells, x.count * x.cells)).astype(np.float32)
        down, across = (axis.module * axis.cells + (axis.fraction * 0.999 * axis.cells).astype(int) for axis in (y, x))
        field += blur(cells[down][:, across], x.cell * 0.15)
    if dice.chance(0.3):
        field -= dice.scale(0.1, 0.8) * np.maximum.outer(*(axis.cell_gaps(x.cell / 12) for axis in (y, x)))
    if dice.chance(0.25):
        corners = np.add.outer(y.from_cell_edge()[::4], x.from_cell_edge()[::4]) < x.cell * dice.uniform(0.08, 0.2)
        field -= dice.scale(0.5, 5) * corners
    if dice.chance(0.12):  # Glass mirrors clouds, masts and the next row.
        field += dice.normal(0, 1.5) * np.tanh(dice.scale(1, 6) * (dice.clouds(width * dice.scale(1.5, 6)) - 0.8))
    if dice.chance(0.1):
        band = layout.axes[1 - layout.row_axis].band(dice.random(), width * dice.scale(0.1, 0.6))
        field += dice.normal(0, 2) * (band if layout.row_axis else band[:, None])
    return field


def _junction_boxes(dice, layout):
    x, y, size = layout.x, layout.y, layout.width * dice.scale(0.05, 0.17)
    if layout.half_cut:
        boxes = np.outer(y.band(0.5, size / 2), sum(x.band(place, size / 1.5) for place in (1 / 6, 0.5, 5 / 6)))
    else:
        place = dice.uniform(0.02, 0.14)
        turned = (y.module % 2 == 1) & dice.chance(0.4)
        boxes = np.outer(np.where(turned, y.band(1 - place, size), y.band(place, size)), x.band(0.5, size))
    heat = layout.each_module(dice.uniform(0.6, 1.4, (y.count, x.count))) * dice.maybe(0.85, 0.8, 6)
    return blur(boxes * heat, size * dice.uniform(0.1, 0.45))


def _wide_patterns(dice, layout):
    x, y = layout.x, layout.y
    thirds = np.zeros((y.count, 3 * x.count), np.float32)
    for _ in range(int(dice.maybe(0.55, 1, 3 + x.count * y.count / 40))):
        row, column = y.module[dice.near_centre()], 3 * x.module[dice.near_centre()]
        first, span = (dice.integers(3), 1) if dice.chance(0.6) else (0, dice.choice([2, 3, 3, 3, 18]))
        thirds[row, column + first : column + first + span] = dice.scale(0.7, 7)
    return blur(thirds[y.module][:, 3 * x.module + (x.fraction * 2.999).astype(int)], x.cell * dice.uniform(0.02, 0.2))


def glint(dice, layout):
    """The sun's mirror image: a soft disc that breaks at each module, since no two lie quite alike."""
    x, y = layout.x, layout.y
    radius = layout.width * dice.scale(0.5, 2.2)
    ramp, centre = np.arange(CANVAS, dtype=np.float32), dice.normal(CANVAS / 2, CANVAS / 8, 2).tolist()
    wobble = (layout.each_module(dice.normal(0, radius * dice.uniform(0.05, 0.3), (y.count, x.count))) for _ in "xy")
    squared = ((ramp - centre[0] + next(wobble)) ** 2 + (ramp[:, None] - centre[1] + next(wobble)) ** 2) / radius**2
    shape = 0.85 * np.exp(-(np.minimum(squared, 9) ** dice.uniform(1, 2))) + 0.15 * np.exp(-squared / 4)
    shape *= (1 + dice.uniform(0, 0.35) * dice.clouds(max(2, x.cell / 2), dice.scale(0.15, 6))) * layout.inset(
        layout.width / 40
    )
    return shape * dice.scale(2.5, 120), (squared < 1.8) * layout.present
