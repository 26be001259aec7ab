"""Local faults, which the network learns to mark."""

import numpy as np

from tests.training.segmenter.dice import CANVAS, blur


def local_faults(dice, layout):
    """Hot cells, parts of cells, points and patchworks, and the mask of them."""
    x, y = layout.x, layout.y
    heat, mask = np.zeros((2, CANVAS, CANVAS), np.float32)
    for _ in range(int(dice.maybe(0.8, 1.2, 4 + x.count * y.count / 18))):
        east, north = dice.near_centre(), dice.near_centre()
        if dice.chance(0.3):  # Plants shade a table's lowest cells.
            east, north = (x.rim(east), north) if layout.row_axis else (east, y.rim(north))
        left, top = x.starts[x.module[east]], y.starts[y.module[north]]
        column, row = int(x.fraction[east] * x.cells * 0.999), int(y.fraction[north] * y.cells * 0.999)
        if dice.chance(0.15):  # Dirt gathers along a module's frame.
            column, row = (column, y.cells - 1) if dice.chance(0.5) else (0, row)
        cells = _cells(dice, column, row, x.cells, y.cells)
        if dice.chance(0.12):  # A junction box whose diode conducts.
            size, end = dice.scale(0.2, 0.8), dice.uniform(0.1, 0.8)
            row = dice.one_of([end, y.cells - end - size])
            cells = [(((x.cells - size) / 2 + dice.normal(0, 0.15), row, size, size), dice.scale(12, 50))]
        for (u, v, across, down), rise in cells:
            west, south = left + u * x.cell, top + v * y.cell
            _paint(heat, west, south, across * x.cell, down * y.cell, rise)
            if rise * min(1, across * x.cell / 2.5) * min(1, down * y.cell / 2.5) > 1.5:
                extra = np.maximum(1, 4.5 + x.cell / 8 - np.array([across * x.cell, down * y.cell]))
                _paint(
                    mask, west - extra[0] / 2, south - extra[1] / 2, *np.add(extra, (across * x.cell, down * y.cell)), 1
                )
    heat *= 1 + dice.maybe(0.6, 0.05, 0.3) * dice.clouds(max(2, x.cell * 0.7))
    # Glass spreads the heat: a point's glow is far wider than the point.
    sharp = blur(heat, x.cell * dice.scale(0.015, 0.2))
    heat = sharp * dice.uniform(0.5, 1) + sum(
        dice.maybe(0.7, 0.15, 1) * blur(heat, x.cell * reach) for reach in (0.2, 0.5)
    )
    return heat * layout.inset(layout.width / 80), mask * layout.inset(0)


def _cells(dice, column, row, columns, rows):
    """Rectangles in cells, each with its rise."""
    kind, rise = dice.random(), dice.scale(2.5, 40)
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
