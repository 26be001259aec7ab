"""The plant's modules by name and by place."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from acquisition import Part, read_layout
from firmware.config import Config
from firmware.thermal.map.ground import Ground, Points

_SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


class Layout:
    """`parts` are in the order that a cart follows, and their names are distinct."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self.parts = _named_apart(parts)
        self.placed = [part for part in self.parts if part.ring]
        self.ground = Ground(*self.placed[0].ring[0]) if self.placed else Ground(0, 0)
        corners = self.ground.to_metres(np.reshape([point for part in self.placed for point in part.ring], (-1, 2)))
        counts = np.array([len(part.ring) for part in self.placed], int)
        starts = np.cumsum(counts) - counts
        self.outlines: list[Points] = [corners[at : at + count] for at, count in zip(starts, counts, strict=True)]
        self.centres: Points = np.add.reduceat(corners, starts) / counts[:, None]
        self._low, self._high = np.minimum.reduceat(corners, starts), np.maximum.reduceat(corners, starts)

    @cached_property
    def digest(self) -> str:
        return hashlib.blake2b(repr(self.parts).encode(), digest_size=12).hexdigest()

    def near(self, points: Points, margin: float = 0) -> NDArray[np.intp]:
        """Which of `placed` may touch the box around these points, which are metres on `ground`."""
        low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
        return np.flatnonzero(((self._high >= low) & (self._low <= high)).all(axis=1))


def load_layout(config: Config) -> Layout | None:
    """Raises InputError if the configured file cannot be used."""
    parts = read_layout(config.layout.file) if config.layout.file else list(_equal_rows(config))
    return Layout(parts) if parts else None


def _equal_rows(config: Config) -> Iterator[Part]:
    table = config.layout
    rows, columns = table.rows or 0, table.columns or 0
    corner = None if table.latitude is None or table.longitude is None else Ground(table.longitude, table.latitude)
    facing = math.radians(180 if config.array.azimuth is None else config.array.azimuth)
    right_and_back = -np.array([[math.cos(facing), -math.sin(facing)], [math.sin(facing), math.cos(facing)]])
    size = np.array([table.module_width, table.module_depth])
    length = table.modules_per_string or next((unit.modules_in_series for unit in config.unit), None)
    units = [unit.id for unit in config.unit for _ in range(unit.strings or 0)]
    # One unit that does not say how many strings it has leaves the rest unknown too.
    units = units if all(unit.strings for unit in config.unit) else []
    for row, column, tier in np.ndindex(rows, columns, table.tiers):
        metres = ((_SQUARE + np.array([column, tier])) * size + (0, row * (table.row_pitch or 0))) @ right_and_back
        string = ((row * table.tiers + tier) * columns + column) // length if length else None
        yield Part(
            name=f"R{row + 1}-C{column + 1}" + (f"-T{tier + 1}" if table.tiers > 1 else ""),
            ring=corner.ring(metres) if corner else (),
            block=table.block,
            row=str(row + 1),
            string=None if string is None else str(string + 1),
            unit=units[string] if string is not None and string < len(units) else None,
            table=f"R{row + 1}",
            column=column + 1,
            tier=tier + 1,
        )


def _named_apart(parts: Sequence[Part]) -> tuple[Part, ...]:
    """Plants often number modules afresh in each string, so a repeated name gets its block, row and string."""
    uses, taken = Counter(part.name for part in parts), Counter[str]()
    named = []
    for part in parts:
        name = "/".join(filter(None, (part.block, part.row, part.string, part.name))) if uses[part.name] > 1 else None
        taken[name or part.name] += 1
        repeat = taken[name or part.name]
        named.append(replace(part, name=name + (f" ({repeat})" if repeat > 1 else "")) if name else part)
    return tuple(named)
