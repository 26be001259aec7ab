"""Growing each table's lattice from the cores that were found, in the maps' pixels.

Cores that continue each other's rows take their places first. A place without one is then filled if it shows PV. So
a module whose seam is faint, or whose core is broken by a fault, a half-cut line or the border, still has its outline.
"""

import math

import numpy as np
from numpy.typing import NDArray

from vision.faces import FACE, PLACES_3X3, Perspective, is_inside, paint_face, perspective_of, project, sample_at
from vision.heat import WARMEST, Field
from vision.jit import kernel, part
from vision.quads import Points, sides_of
from vision.tables.perspective import outline_at

# The columns of a table of modules. CORE is the core that stands at the place, or -1.
TABLE, COLUMN, TIER, CORE = range(4)

# These were chosen by eye, on the outlines of the real frames.
_SAME_CORNER = 0.3  # Of a module's sides. A wider gap ends the table.
_ON_PV = 0.75  # The share of an empty place that must be PV, and free.
_LEAST_EDGE = 0.3  # The mean chance of a seam around an empty place.
_MOST_A_CORE = 3  # Modules. A lattice that few cores hold would run on over any smooth surface.
_LEAST_IN_VIEW = 0.1  # Of a cut module.

_STEPS = ((1, 0), (-1, 0), (0, 1), (0, -1))
_DIAGONAL = 0.25, 0.5, 0.75
_SAMPLES = 12  # A side, of an empty place.
_SMALLEST_AREA = 16  # Pixels. It only bounds the number of modules.


def grow_tables(
    heat: Field, core: Field, surface: Field, cores: Points, core_at: NDArray[np.int32], order: NDArray[np.int64]
) -> tuple[Points, NDArray[np.int64]]:
    """Each module's corners, and its row of TABLE, COLUMN, TIER and CORE.

    Tables start from the cores in `order`. Cores may overlap, so `core_at` has several maps of their numbers.
    """
    most = len(cores) + core.size // _SMALLEST_AREA
    corners, modules = np.empty((most, 4, 2)), np.empty((most, 4), np.int64)
    taken, count = np.full(core.shape, -1, np.int32), 0
    for first in order.tolist():
        if count < most and _is_free(taken, cores[first]):
            corners[count], modules[count] = cores[first], (first, 0, 0, first)
            count += _grow(heat, core, surface, cores, core_at, taken, corners[count:], modules[count:])
    return corners[:count].copy(), modules[:count].copy()


@kernel
def _grow(
    heat: Field,
    core: Field,
    surface: Field,
    cores: Points,
    core_at: NDArray[np.int32],
    taken: NDArray[np.int32],
    corners: Points,
    modules: NDArray[np.int64],
) -> int:
    """Fill `corners` and `modules` with the table of their first row, and count them."""
    paint_face(taken, corners[0], 0)
    sizes, steps = np.zeros(2), np.zeros(2)  # Sums over neighbours with cores: how wide the gaps are.
    count, linked, filled = 1, 0, 0
    # Each of the two counters walks over the modules' sides. One that fills waits until no core is left to link.
    while filled < 4 * count and count < len(modules):
        filling = linked == 4 * count
        module, side = divmod(filled if filling else linked, 4)
        filled, linked = filled + filling, linked + (not filling)
        across, along = _STEPS[side]
        column, tier = modules[module, COLUMN] + across, modules[module, TIER] + along
        view, outline = perspective_of(corners[module]), corners[count]
        x, y = project(view, 0.5 + across, 0.5 + along)
        if is_inside(taken, x, y) and (taken[int(y), int(x)] >= 0 or _is_bare(surface, view, across, along)):
            continue
        if _has_place(modules[:count], column, tier):
            continue
        for corner in range(4):
            outline[corner, 0], outline[corner, 1] = project(view, FACE[corner, 0] + across, FACE[corner, 1] + along)
        if filling:
            seen, places = _with_cores(corners[:count], modules[:count])
            if count > _MOST_A_CORE * (len(seen) + 1):
                break
            if not _is_in_line(places, column, tier):
                continue
            _copy(outline_at(seen, places, _fill(sizes, steps), column, tier), outline, 0)
        found = _adopt_core(cores, core_at, taken, outline)
        if found >= 0 and modules[module, CORE] >= 0:
            _measure_gap(corners[module], outline, side // 2, sizes, steps)
        if found >= 0 or (
            filling and _holds_a_module(core, surface, taken, outline, _doubt(heat, taken, view, outline))
        ):
            row = modules[count]
            row[TABLE], row[COLUMN], row[TIER], row[CORE] = modules[0, TABLE], column, tier, found
            paint_face(taken, outline, 0)
            count += 1
    seen, places = _with_cores(corners[:count], modules[:count])
    for module in range(count):
        fitted = outline_at(seen, places, _fill(sizes, steps), modules[module, COLUMN], modules[module, TIER])
        if math.isfinite(sum(sides_of(fitted))):
            _copy(fitted, corners[module], 0)
    return count


@part
def _copy(source: Points, target: Points, turn: int) -> None:
    """An outline, from the corner `turn` on."""
    for corner in range(4):
        target[corner, 0], target[corner, 1] = source[(corner + turn) % 4, 0], source[(corner + turn) % 4, 1]


@part
def _fill(sizes: Points, steps: Points) -> tuple[float, float]:
    """The share of the lattice's step that a module takes, across and along."""
    return min((sizes[0] + 1e-9) / (steps[0] + 1e-9), 1.0), min((sizes[1] + 1e-9) / (steps[1] + 1e-9), 1.0)


@part
def _with_cores(corners: Points, modules: NDArray[np.int64]) -> tuple[Points, NDArray[np.int64]]:
    seen, places, count = np.empty((len(modules), 4, 2)), np.empty((len(modules), 2), np.int64), 0
    for module in range(len(modules)):
        if modules[module, CORE] >= 0:
            _copy(corners[module], seen[count], 0)
            places[count, 0], places[count, 1] = modules[module, COLUMN], modules[module, TIER]
            count += 1
    return seen[:count], places[:count]


@part
def _has_place(modules: NDArray[np.int64], column: int, tier: int) -> bool:
    found = False
    for module in range(len(modules)):
        found |= modules[module, COLUMN] == column and modules[module, TIER] == tier
    return found


@part
def _is_in_line(places: NDArray[np.int64], column: int, tier: int) -> bool:
    """Whether a core was seen in this column or tier. The next row of a roof can be out of step with this one."""
    in_line = False
    for place in range(len(places)):
        in_line |= places[place, 0] == column or places[place, 1] == tier
    return in_line


@part
def _is_bare(surface: Field, view: Perspective, across: int, along: int) -> bool:
    """A quick look at three points of the next place, which spares most fits beside a table."""
    bare = True
    for shift in _DIAGONAL:
        bare &= sample_at(surface, *project(view, shift + across, shift + along)) <= 0
    return bare


@part
def _is_taken(taken: NDArray[np.int32], x: float, y: float) -> bool:
    return is_inside(taken, x, y) and taken[int(y), int(x)] >= 0


@kernel
def _is_free(taken: NDArray[np.int32], outline: Points) -> bool:
    view, free = perspective_of(outline), True
    for shift in _DIAGONAL:
        free &= not _is_taken(taken, *project(view, shift, shift))
    return free


@part
def _adopt_core(cores: Points, core_at: NDArray[np.int32], taken: NDArray[np.int32], outline: Points) -> int:
    """The free core that has about this outline, or -1. The outline then takes its corners."""
    x, y = project(perspective_of(outline), 0.5, 0.5)
    best, best_turn, least = -1, 0, _SAME_CORNER
    if not is_inside(taken, x, y):
        return -1
    for layer in range(len(core_at)):
        found = core_at[layer, int(y), int(x)]
        for turn in range(4 * (found >= 0)):
            miss = _miss(outline, cores[found], turn)
            if miss < least:
                best, best_turn, least = found, turn, miss
    if best < 0 or not _is_free(taken, cores[best]):
        return -1
    _copy(cores[best], outline, best_turn)
    return int(best)


@part
def _miss(outline: Points, corners: Points, turn: int) -> float:
    """How far the farthest of the corners is from the outline's, as a share of its sides, less a pixel."""
    ux, uy = outline[1, 0] - outline[0, 0], outline[1, 1] - outline[0, 1]
    vx, vy = outline[3, 0] - outline[0, 0], outline[3, 1] - outline[0, 1]
    area, miss = ux * vy - uy * vx, 0.0
    for corner in range(4):
        other = (corner + turn) % 4
        dx, dy = corners[other, 0] - outline[corner, 0], corners[other, 1] - outline[corner, 1]
        miss = max(miss, abs(dx * vy - dy * vx), abs(dy * ux - dx * uy))
    return float(miss / area - 1 / np.sqrt(area))


@part
def _measure_gap(first: Points, second: Points, axis: int, sizes: Points, steps: Points) -> None:
    dx = dy = 0.0
    for corner in range(4):
        dx, dy = dx + second[corner, 0] - first[corner, 0], dy + second[corner, 1] - first[corner, 1]
    sizes[axis] += (sides_of(first)[axis] + sides_of(second)[axis]) / 2
    steps[axis] += np.hypot(dx, dy) / 4


@part
def _doubt(heat: Field, taken: NDArray[np.int32], neighbour: Perspective, outline: Points) -> float:
    """How plain a place's edges must be: not at all in a hole, and most where it would extend a table unlike it."""
    view, total, count = perspective_of(outline), 0.0, 0
    in_row = in_column = 0
    for across, along in _STEPS:
        if _is_taken(taken, *project(view, 0.5 + across, 0.5 + along)):
            in_row, in_column = in_row + abs(across), in_column + abs(along)
    if in_row == 2 or in_column == 2:
        return 0.0 if in_row + in_column > 2 else _LEAST_EDGE
    for place in range(len(PLACES_3X3)):
        u, v = PLACES_3X3[place, 0], PLACES_3X3[place, 1]
        x, y = project(view, u, v)
        if is_inside(heat, x, y):
            total, count = total + abs(sample_at(heat, x, y) - sample_at(heat, *project(neighbour, u, v))), count + 1
    return min(_LEAST_EDGE + total / max(count, 1) / WARMEST, 1 - _LEAST_EDGE)


@part
def _holds_a_module(core: Field, surface: Field, taken: NDArray[np.int32], outline: Points, doubt: float) -> bool:
    """Whether the place is free PV whose edges are more like seams than `doubt`, and than any line through it."""
    view, on_pv, in_view = perspective_of(outline), 0, 0
    # The share of each line across and along that is seam. A line that is out of view says nothing.
    seams, lengths = np.zeros((2, _SAMPLES + 1)), np.zeros((2, _SAMPLES + 1))
    for row in range(_SAMPLES + 1):
        for column in range(_SAMPLES + 1):
            x, y = project(view, column / _SAMPLES, row / _SAMPLES)
            if not is_inside(core, x, y):
                continue
            seam = 1 / (1 + np.exp(sample_at(core, x, y)))
            inner_row, inner_column = 1 < row < _SAMPLES - 1, 1 < column < _SAMPLES - 1
            seams[0, column], lengths[0, column] = seams[0, column] + seam * inner_row, lengths[0, column] + inner_row
            seams[1, row], lengths[1, row] = seams[1, row] + seam * inner_column, lengths[1, row] + inner_column
            if 0 < row < _SAMPLES and 0 < column < _SAMPLES:
                in_view += 1
                on_pv += surface[int(y), int(x)] > 0 and taken[int(y), int(x)] < 0
    if in_view < _LEAST_IN_VIEW * (_SAMPLES - 1) ** 2 or on_pv < _ON_PV * in_view:
        return False
    if not doubt:
        return True
    around = length = through = 0.0
    for axis in range(2):
        for edge, beside in ((0, 1), (_SAMPLES, _SAMPLES - 1)):
            around, length = around + max(seams[axis, edge], seams[axis, beside]), length + lengths[axis, beside]
        for line in range(3, _SAMPLES - 2):
            through = max(through, seams[axis, line] / (lengths[axis, line] + 1))
    return around > length * max(doubt, through - _LEAST_EDGE)
