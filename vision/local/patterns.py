"""Naming local hot regions by their size, their place on their module, and their company."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from vision.heat import WARMEST
from vision.local.spots import Spot
from vision.local.suspects import BOX_FLOOR, Suspect
from vision.outlines import CELLS_ACROSS, Outlines
from vision.results import Box, Hotspot, Pattern

# These were chosen on simulated frames, whose patterns are known.
_RESOLVED_CELL = 6.0  # Pixels a side. In a smaller cell, blur makes a point look like the whole.
_POINT_AREA, _SEVERAL_AREA = 0.3, 1.7  # In cells.
_NEAR_END = 0.15  # Of the length. A junction box is no farther from a short side.
# These were chosen on the healthy frames in the tuning part of the hot-spot set.
_USUAL_BOX = 2.5  # Kelvin, for a module with no peers to show it.
_BOXES_DIFFER = 5.0  # Times the usual box's rise.
_SHARED = 0.3  # Of a spot's rise. If its peers have this much at the same place, it is their junction box.


def local_faults(modules: Outlines, suspects: Iterable[Suspect], *, radiometric: bool) -> Iterator[Hotspot]:
    cells: dict[int, list[Spot]] = defaultdict(list)
    for suspect in suspects:
        spot, module = suspect.spot, suspect.module
        if module is None:
            yield Hotspot(spot.box, Pattern.CELL, spot.peak, spot.mean)
        elif not _is_junction_box(suspect, float(modules.sizes[module, 0]) / CELLS_ACROSS):
            cells[module].append(spot)
        elif rise := _rise_of_box(suspect, radiometric=radiometric):
            yield Hotspot(spot.box, Pattern.JUNCTION_BOX, rise, min(rise, spot.mean), (module,))
    for module, own in cells.items():
        cell = float(modules.sizes[module, 0]) / CELLS_ACROSS
        yield from _hot_cells(own, module, cell, whole=bool(modules.whole[module]))


def _is_junction_box(suspect: Suspect, cell: float) -> bool:
    """A box sits at the middle of a short side, or wherever the peers are all a little warm too."""
    spot, (u, v) = suspect.spot, suspect.place
    # Heat from a box behind the glass is spread out, so what is hot and sharp is at a cell link.
    if (_is_point(spot, cell) and spot.peak > WARMEST) or _area(spot, cell + 2) > 1:
        return False
    # The cells beside the middle have their own middles half a cell off it.
    at_short_side = min(v, 1 - v) < _NEAR_END and abs(u - 0.5) < (0.4 if spot.peak > WARMEST else 0.6) / CELLS_ACROSS
    return at_short_side or _SHARED * spot.peak < (suspect.usual or 0) < WARMEST


def _rise_of_box(suspect: Suspect, *, radiometric: bool) -> float | None:
    """Every healthy box is warm, so one is at fault only against the others. In a picture, they are also its scale."""
    usual = _USUAL_BOX if suspect.usual is None else max(suspect.usual, 0)
    rise = suspect.spot.peak - usual
    return rise if rise > (BOX_FLOOR if radiometric else min(BOX_FLOOR + _BOXES_DIFFER * usual, WARMEST)) else None


def _hot_cells(spots: list[Spot], module: int, cell: float, *, whole: bool) -> Iterator[Hotspot]:
    cells = [spot for spot in spots if not _is_point(spot, cell)]
    for spot in spots:
        several = len(cells) > 1 or (whole and _area(spot, cell) > _SEVERAL_AREA and _is_long(spot.box, cell))
        pattern = Pattern.POINT if spot not in cells else Pattern.MULTI_CELL if several else Pattern.CELL
        yield Hotspot(spot.box, pattern, spot.peak, spot.mean, (module,))


def _area(spot: Spot, cell: float) -> float:
    return spot.area / max(cell, _RESOLVED_CELL / 2) ** 2


def _is_point(spot: Spot, cell: float) -> bool:
    return cell >= _RESOLVED_CELL and _area(spot, cell) < _POINT_AREA


def _is_long(box: Box, cell: float) -> bool:
    return max(box.width, box.height) > _SEVERAL_AREA * cell + 2
