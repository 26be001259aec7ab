"""Where modules lie on the canvas. A layout is the product of two axes."""

import numpy as np

from tests.training.segmenter.dice import CANVAS

_SAMPLES = 4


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
    return samples.reshape(CANVAS, _SAMPLES).mean(axis=1, dtype=np.float32)


class Layout:
    """Modules stand upright: `x` runs along their short side."""

    def __init__(self, dice):
        kind = dice.random()
        self.width = dice.scale(9, 22) if kind < 0.17 else dice.scale(18, 80) if kind < 0.58 else dice.scale(90, 380)
        if kind > 0.93:
            self.width = dice.scale(330, 1100)
        length = self.width * (dice.uniform(1.4, 2.3) if dice.chance(0.85) else dice.uniform(1.1, 3.2))
        columns = dice.choice([6, 6, 6, 6, 4])
        cells = columns, round(columns * length / self.width) * dice.choice([1, 1, 2])
        gaps = self.width * dice.scale(0.008, 0.07) * np.array([dice.scale(0.5, 2), dice.scale(0.5, 2)])
        self.row_axis = dice.integers(2)
        self.axes = []
        for axis, size in enumerate((self.width, length)):
            if axis == self.row_axis:
                count, aisle = (
                    int(dice.scale(1, 4) if dice.chance(0.2) else dice.scale(3, 40)),
                    self.width * dice.scale(0.08, 4),
                )
            else:
                count, aisle = dice.choice([1, 1, 2, 2, 2, 3, 4, 4, 6]), self.width * dice.scale(0.5, 7)
            aimed = dice.uniform(0.25, 0.75) * count * size
            start = CANVAS / 2 - (aimed if dice.chance(0.5) else dice.uniform(0, count * size + min(aisle, CANVAS / 5)))
            self.axes.append(Axis(size, cells[axis], gaps[axis], count, max(aisle, gaps[axis]), start))
        self.x, self.y = self.axes
        tables = dice.random((self.y.table[-1] + 1, self.x.table[-1] + 1)) < dice.choice([1, 1, 1, 0.8, 0.4])
        tables[self.y.table[CANVAS // 2], self.x.table[CANVAS // 2]] = True
        self.present = tables[self.y.table][:, self.x.table].astype(np.float32)
        if dice.chance(0.15):
            self.present[self.y.module > dice.integers(self.y.count // 3, self.y.count + 1)] = 0
        if dice.chance(0.08):
            self.present[:] = 0

    def each_module(self, values):
        return values.astype(np.float32)[self.y.module][:, self.x.module]

    def inset(self, margin):
        return np.outer(self.y.inset(margin), self.x.inset(margin)) * self.present

    def surface(self):
        return np.outer(self.y.tables(), self.x.tables()) * self.present
