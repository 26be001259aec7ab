"""Where modules lie on the canvas. A layout is the product of two axes."""

import numpy as np

from tests.training.segmenter.dice import CANVAS

_SAMPLES = 4
# Modules' widths on the canvas, which the network sees at about half size. The smallest only teach it to ask for more.
_WIDTHS = ((7, 13), (13, 30), (24, 80), (80, 380), (330, 1000))
_SHARES = (0.04, 0.27, 0.33, 0.3, 0.06)


class Axis:
    """Tables of `count` modules, with `gap` between modules and `aisle` between tables. Sizes are in pixels."""

    def __init__(self, size, cells, gap, count, aisle, start):
        self.size, self.cells, self.cell = size, cells, size / cells
        period = count * (size + gap) - gap + aisle
        table, along = np.divmod((np.arange(CANVAS * _SAMPLES) + 0.5) / _SAMPLES - start, period)
        place = np.minimum(along // (size + gap), count - 1)
        self._inside = along - place * (size + gap)
        self._past_table = along - (period - aisle)
        self._from_edge = np.minimum(self._inside, size - self._inside)
        centres = slice(_SAMPLES // 2, None, _SAMPLES)
        self.table = (table - table[0]).astype(int)[centres]
        numbers, first, self.module = np.unique(
            (table * count + place)[centres], return_index=True, return_inverse=True
        )
        self.count = len(numbers)
        self.starts = first + 0.625 - self._inside[centres][first]
        self.fraction = (self._inside[centres] / size).clip(0, 1).astype(np.float32)

    def tables(self):
        return _cover(self._past_table < 0)

    def rim(self, pixel):
        """The nearest pixel that is just inside a table's edge."""
        rims = np.flatnonzero(np.convolve(self.tables() > 0.99, (1, 3, 1), "same") == 4)
        return rims[np.abs(rims - pixel).argmin()] if rims.size else pixel

    def inset(self, margin):
        return _cover(self._from_edge > margin)

    def near_edge(self, reach):
        return _cover(np.exp(-self._from_edge.clip(0) / reach))

    def band(self, fraction, width):
        return _cover(np.abs(self._inside - fraction * self.size) < width / 2)

    def beside_table(self, near, far):
        return _cover((self._past_table > near) & (self._past_table < far))

    def from_cell_edge(self):
        within = self._inside % self.cell
        return np.where(self._from_edge > self.cell / 2, np.minimum(within, self.cell - within), self.cell)

    def cell_gaps(self, width):
        return _cover(self.from_cell_edge() < width / 2)


def _cover(samples):
    return samples.astype(np.float32).reshape(CANVAS, _SAMPLES) @ np.full(_SAMPLES, 1 / _SAMPLES, np.float32)


class CanvasLayout:
    """Modules stand upright: `x` runs along their short side. Rows of tables run along `row_axis`."""

    def __init__(self, dice):
        self.width = dice.scale(*_WIDTHS[dice.choice(len(_WIDTHS), p=_SHARES)])
        self.tracker = self.width < 90 and dice.chance(0.3 if self.width < 32 else 0.1)
        self.half_cut = dice.chance(0.35)
        length = self.width * (dice.uniform(1.6, 2.15) if dice.chance(0.9) else dice.uniform(1.2, 2.8))
        columns = dice.one_of([6, 6, 6, 6, 6, 4])
        cells = columns, round(columns * length / self.width) * (1 + self.half_cut)
        gap = self.width * dice.scale(0.008, 0.06)
        gaps = [min(gap * dice.scale(0.5, 2 if dice.chance(0.85) else 8), 0.2 * self.width) for _ in "xy"]
        self.row_axis = 0 if self.tracker else dice.integers(2)
        self.axes = []
        for axis, size in enumerate((self.width, length)):
            count, aisle = self._along_row(dice) if axis == self.row_axis else self._across_row(dice)
            aimed = dice.uniform(0.25, 0.75) * count * size
            anywhere = dice.uniform(0, count * size + min(aisle, CANVAS / 5))
            start = CANVAS / 2 - (aimed if dice.chance(0.5) else anywhere)
            self.axes.append(Axis(size, cells[axis], gaps[axis], count, max(aisle, gaps[axis]), start))
        self.x, self.y = self.axes
        self.present = self._present(dice)
        self.surface = np.outer(self.y.tables(), self.x.tables()) * self.present

    def _along_row(self, dice):
        if self.tracker:
            return dice.integers(4, 16), self.width * dice.scale(0.25, 1.3)
        return int(dice.scale(1, 4) if dice.chance(0.2) else dice.scale(3, 40)), self.width * dice.scale(0.1, 4)

    def _across_row(self, dice):
        if self.tracker:
            return dice.one_of([1, 1, 1, 2]), self.width * dice.scale(1, 6)
        return dice.one_of([1, 1, 2, 2, 2, 2, 3, 3, 4, 6, 8]), self.width * dice.scale(0.3, 7)

    def _present(self, dice):
        x, y = self.axes
        tables = dice.random((y.table[-1] + 1, x.table[-1] + 1)) < dice.one_of([1, 1, 1, 0.8, 0.4, 0.1])
        tables[y.table[CANVAS // 2], x.table[CANVAS // 2]] = True
        modules = dice.random((y.count, x.count)) > dice.maybe(0.1, 0.01, 0.06)
        if dice.chance(0.25):  # A corner or a side is left out, as on a roof.
            modules[dice.integers(y.count // 3, y.count + 1) :, dice.integers(x.count) * dice.chance(0.6) :] = False
        return tables.astype(np.float32)[y.table][:, x.table] * self.each_module(modules) * dice.chance(0.82)

    def each_module(self, values):
        return values.astype(np.float32)[:, self.x.module][self.y.module]

    def inset(self, margin):
        return np.outer(self.y.inset(margin), self.x.inset(margin)) * self.present
