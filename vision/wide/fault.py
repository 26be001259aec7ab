"""A wide fault, before it becomes a hot spot."""

from dataclasses import dataclass

from vision.quads import Points
from vision.results import Pattern

FLOOR = 1.2  # Kelvin. The standard's 2 K at 1000 W/m² is this at 600.
WITHOUT_PEERS = 2 * FLOOR  # With nothing to compare it with, a healthy face's own gradient must be allowed for.


@dataclass(frozen=True, eq=False)
class WideFault:
    """`floor` is the least `rise` that would have counted."""

    pattern: Pattern
    modules: tuple[int, ...]
    outline: Points
    rise: float
    floor: float
