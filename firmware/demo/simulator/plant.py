"""The layout of a simulated plant, in metres east and north of its south-west corner."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vision import Pattern

CELL_COLUMNS, CELL_ROWS = 6, 10
MODULE_WIDTH, MODULE_LENGTH = 1.0, 1.66
STRING_LENGTH = 6
JUNCTION_BOX = (2.6, 8.9, 3.4, 9.6)  # West, south, east and north edges, in cells.


@dataclass(frozen=True)
class ThermalFault:
    """`delta_t` is in kelvin at 1000 W/m². `cell` is its column and row; a string runs east from its module."""

    pattern: Pattern
    row: int
    tier: int
    column: int
    delta_t: float
    cell: tuple[int, int] = (1, 3)
    length: int = STRING_LENGTH  # Modules.

    def areas(self) -> list[tuple[float, float, float, float]]:
        """The warm rectangles as west, south, east and north edges, in cells from the module's corner."""
        x, y = self.cell
        match self.pattern:
            case Pattern.CELL:
                return [(x, y, x + 1, y + 1)]
            case Pattern.MULTI_CELL:
                return [(x, y, x + 1, y + 1), (4, 7, 5, 8), (4, 1, 5, 2)]
            case Pattern.POINT:
                return [(x + 0.35, y + 0.85, x + 0.65, y + 1.15)]
            case Pattern.SUBSTRING:
                return [(x // 2 * 2, 0, x // 2 * 2 + 2, CELL_ROWS)]
            case Pattern.PATCHWORK:
                scattered = np.argwhere(np.random.default_rng(self.column).random((CELL_COLUMNS, CELL_ROWS)) < 0.3)
                return [(x, y, x + 1, y + 1) for x, y in scattered.tolist()]
            case Pattern.JUNCTION_BOX:
                return [JUNCTION_BOX]
            case Pattern.STRING:
                return [(0, 0, CELL_COLUMNS * self.length, CELL_ROWS)]
        return [(0, 0, CELL_COLUMNS, CELL_ROWS)]


@dataclass(frozen=True)
class Plant:
    """Rows that run east and face south, each `tiers` upright modules deep. They are drawn flat, as seen from above."""

    rows: int = 4
    tiers: int = 2
    columns: int = 48
    tilt: float = 15.0
    aisle: float = 2.6
    ground_rise: float = 32.0  # Kelvin over the air at 1000 W/m²: dry ground in the sun is hotter than modules.
    module_rise: float = 26.0
    faults: tuple[ThermalFault, ...] = ()
    gaps: tuple[int, ...] = ()  # Columns that hold no module, and so part a row into tables.

    @property
    def module_depth(self) -> float:
        return MODULE_LENGTH * math.cos(math.radians(self.tilt))

    @property
    def row_pitch(self) -> float:
        return self.tiers * self.module_depth + self.aisle

    def place(self, fault: ThermalFault) -> tuple[int, int, int, int]:
        """As a crew counts, from 1: its row, its table in that row, and its column and tier in that table."""
        starts = [0, *(gap + 1 for gap in self.gaps if gap + 1 not in self.gaps and gap < fault.column)]
        return fault.row + 1, len(starts), fault.column - starts[-1] + 1, fault.tier + 1

    def outline(self, row: int, tier: int, column: int) -> NDArray[np.float64]:
        west, south = column * MODULE_WIDTH, row * self.row_pitch + tier * self.module_depth
        return np.add([west, south], np.multiply([[0, 0], [1, 0], [1, 1], [0, 1]], [MODULE_WIDTH, self.module_depth]))
