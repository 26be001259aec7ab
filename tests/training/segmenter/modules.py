"""The faces of modules, healthy and faulty, in kelvin over a healthy cell."""

import numpy as np

from tests.training.segmenter.dice import CANVAS, blur


def faces(dice, layout, ground, plain):
    """Frames, gaps, clamps, cells, junction boxes and the wide patterns: all that is no local fault."""
    x, y, width = layout.x, layout.y, layout.width
    glass = layout.each_module(dice.normal(0, dice.scale(0.03, 0.6), (y.count, x.count)))
    glass += _wide_patterns(dice, layout) + _junction_boxes(dice, layout)
    if not plain:
        glass += _natural_variation(dice, layout)
    frame_level = dice.sign(0.12) * dice.scale(0.7, 9)
    frame = frame_level * (1 + dice.maybe(0.6, 0.1, 0.5) * dice.clouds(width * 2))
    gap = ground if dice.chance(0.35) else frame_level * dice.uniform(0.2, 1.2) - dice.maybe(0.6, 0.5, 8)
    face = gap + layout.inset(0) * (frame - gap)
    face += layout.inset(width * dice.scale(0.008, 0.06)) * (glass - face)
    if not plain and dice.chance(0.35):  # Some seams all but vanish, or show only here and there.
        face = glass + (face - glass) * (0.7 + 0.4 * dice.clouds(width * dice.scale(0.15, 2))).clip(0.1, 1)
    if not plain and dice.chance(0.3):
        face = glass + (face - glass) * (1 - dice.uniform(0.5, 0.9) * x.inset(width / 12))
    if not plain and dice.chance(0.65):
        along, across = (y, x) if dice.chance(0.8) else (x, y)
        offset, size = dice.uniform(0.15, 0.3), width * dice.scale(0.04, 0.12)
        clamps = np.outer(along.band(offset, size) + along.band(1 - offset, size), 1 - across.inset(size / 4))
        face -= (clamps if along is y else clamps.T) * dice.scale(2, 20)
    return face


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
    if dice.chance(0.2):  # Half-cut modules have a seam across the middle.
        field += dice.sign(0.5) * dice.scale(0.2, 1.3) * y.band(0.5, width / 40)[:, None]
    return field


def _junction_boxes(dice, layout):
    x, y, size = layout.x, layout.y, layout.width * dice.scale(0.05, 0.17)
    if dice.chance(0.25):
        boxes = np.outer(y.band(0.5, size / 2), sum(x.band(place, size / 1.5) for place in (1 / 6, 0.5, 5 / 6)))
    else:
        place = dice.uniform(0.02, 0.12)
        turned = (y.module % 2 == 1) & dice.chance(0.4)
        boxes = np.outer(np.where(turned, y.band(1 - place, size), y.band(place, size)), x.band(0.5, size))
    heat = layout.each_module(dice.uniform(0.6, 1.4, (y.count, x.count))) * dice.maybe(0.85, 0.6, 5)
    return blur(boxes * heat, size * dice.uniform(0.1, 0.45))


def _wide_patterns(dice, layout):
    x, y = layout.x, layout.y
    thirds = np.zeros((y.count, 3 * x.count), np.float32)
    for _ in range(int(dice.maybe(0.55, 1, 3 + x.count * y.count / 40))):
        row, column = y.module[dice.near_centre()], 3 * x.module[dice.near_centre()]
        first, span = (dice.integers(3), 1) if dice.chance(0.6) else (0, dice.choice([2, 3, 3, 3, 18]))
        thirds[row, column + first : column + first + span] = dice.scale(0.7, 7)
    return blur(thirds[y.module][:, 3 * x.module + (x.fraction * 2.999).astype(int)], x.cell * dice.uniform(0.02, 0.2))


def local_faults(dice, layout):
    """Hot cells, parts of cells, points and patchworks, and the mask of them."""
    x, y = layout.x, layout.y
    heat, mask = np.zeros((2, CANVAS, CANVAS), np.float32)
    for _ in range(int(dice.maybe(0.8, 1.3, 6 + x.count * y.count / 25))):
        east, north = dice.near_centre(), dice.near_centre()
        if dice.chance(0.3):  # Plants shade a table's lowest cells.
            east, north = (x.rim(east), north) if layout.row_axis else (east, y.rim(north))
        left, top = x.starts[x.module[east]], y.starts[y.module[north]]
        column, row = int(x.fraction[east] * x.cells * 0.999), int(y.fraction[north] * y.cells * 0.999)
        if dice.chance(0.15):  # Dirt gathers along a module's frame.
            column, row = (column, y.cells - 1) if dice.chance(0.5) else (0, row)
        for (u, v, across, down), rise in _cells(dice, column, row, x.cells, y.cells):
            west, south = left + u * x.cell, top + v * y.cell
            _paint(heat, west, south, across * x.cell, down * y.cell, rise)
            if rise * min(1, across * x.cell / 2.5) * min(1, down * y.cell / 2.5) > 1.5:
                extra = np.maximum(1, 4.5 + x.cell / 8 - np.array([across * x.cell, down * y.cell]))
                _paint(
                    mask, west - extra[0] / 2, south - extra[1] / 2, *np.add(extra, (across * x.cell, down * y.cell)), 1
                )
    heat *= 1 + dice.maybe(0.6, 0.05, 0.3) * dice.clouds(max(2, x.cell * 0.7))
    # Glass spreads the heat: a point's glow is far wider than the point.
    sharp = blur(heat, x.cell * dice.scale(0.015, 0.14))
    heat = sharp * dice.uniform(0.5, 1) + sum(
        dice.maybe(0.7, 0.15, 1) * blur(heat, x.cell * reach) for reach in (0.2, 0.5)
    )
    return heat * layout.inset(layout.width / 80), mask * layout.inset(0)


def _cells(dice, column, row, columns, rows):
    """Rectangles in cells, each with its rise."""
    kind, rise = dice.random(), dice.scale(3, 45)
    if kind < 0.38:
        return [((column, row, 1, 1), rise)]
    if kind < 0.62:
        size = dice.scale(0.06, 0.45)
        return [((column + dice.uniform(0, 1 - size), row + dice.uniform(0, 1 - size), size, size), 2 * rise)]
    if kind < 0.77:
        part = dice.scale(0.08, 0.6)
        return [((column, row, *dice.permutation([1, part])), 1.3 * rise)]
    if kind < 0.87:
        down = dice.chance(0.5)
        cells = [(column, row - step) if down else (column + step, row) for step in range(dice.integers(2, 5))]
    else:
        cells = dice.integers((columns, rows), size=(int(dice.scale(3, 40)), 2))
    rise = dice.scale(2.2, 10)
    return [((u, v, 1, 1), rise * dice.uniform(0.6, 1.3)) for u, v in cells if u < columns and v >= 0]


def _paint(field, left, top, width, height, value):
    """A rectangle with fractional edges."""
    ramp = np.arange(CANVAS)
    across, down = (
        (np.minimum(ramp + 1, a + n) - np.maximum(ramp, a)).clip(0) for a, n in ((left, width), (top, height))
    )
    region = np.ix_(down > 0, across > 0)
    field[region] = np.maximum(field[region], value * np.outer(down[down > 0], across[across > 0]))


def glint(dice, layout):
    """The sun's mirror image: a soft disc that breaks at each module, since no two lie quite alike."""
    x, y = layout.x, layout.y
    radius = layout.width * dice.scale(0.6, 2)
    ramp, centre = np.arange(CANVAS, dtype=np.float32), dice.normal(CANVAS / 2, CANVAS / 8, 2).tolist()
    wobble = (layout.each_module(dice.normal(0, radius * dice.uniform(0.05, 0.3), (y.count, x.count))) for _ in "xy")
    squared = ((ramp - centre[0] + next(wobble)) ** 2 + (ramp[:, None] - centre[1] + next(wobble)) ** 2) / radius**2
    shape = 0.85 * np.exp(-(np.minimum(squared, 9) ** dice.uniform(1, 2))) + 0.15 * np.exp(-squared / 4)
    shape *= (1 + dice.uniform(0, 0.25) * dice.clouds(max(2, x.cell), dice.scale(0.3, 3))) * layout.inset(
        layout.width / 40
    )
    return shape * dice.scale(4, 120), (squared < 1.8) * layout.present
