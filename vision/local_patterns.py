"""Naming local hot regions by their size, their place on their module, and their company."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from vision import junction_boxes
from vision.faces import place_on_face
from vision.heat import Heat
from vision.outlines import CELLS_ACROSS, Outlines
from vision.results import Box, Hotspot, Pattern
from vision.segmentation import Maps
from vision.spots import Spot

_RESOLVED_CELL = 6.0  # Pixels a side. In a smaller cell, blur makes a point look like the whole.
_POINT_AREA, _SEVERAL_AREA, _SUBSTRING_AREA = 0.3, 1.7, 8.0  # In cells.
_WARMEST_SUBSTRING = 9.0  # Kelvin.
_OFF_MODULE_ODDS = {True: 3.0, False: 0.5}  # With temperatures and without: a picture's outlines have more gaps.


def local_faults(heat: Heat, maps: Maps, modules: Outlines, spots: Iterable[Spot]) -> Iterator[Hotspot]:
    box_floor = junction_boxes.FLOOR if heat.radiometric else junction_boxes.RELATIVE_FLOOR
    cells: dict[int, list[Spot]] = defaultdict(list)
    for spot in spots:
        module = _module_under(modules, spot.box)
        if (ordinary := junction_boxes.ordinary_rise(heat.values, maps, modules, module, spot)) is not None:
            if (rise := spot.peak - ordinary) > box_floor:
                on = () if module is None else (module,)
                yield Hotspot(spot.box, Pattern.JUNCTION_BOX, rise, min(rise, spot.mean), on)
        elif module is not None:
            cells[module].append(spot)
        # Where modules were outlined, what lies beside them is most often hot ground.
        elif spot.odds > _OFF_MODULE_ODDS[heat.radiometric] or modules.are_few:
            yield Hotspot(spot.box, Pattern.CELL, spot.peak, spot.mean)
    for module, own in cells.items():
        cell = float(modules.sizes[module, 0]) / CELLS_ACROSS
        yield from _hot_cells(own, module, cell, whole=bool(modules.whole[module]))


def _hot_cells(spots: list[Spot], module: int, cell: float, *, whole: bool) -> Iterator[Hotspot]:
    areas = [spot.area / max(cell, _RESOLVED_CELL / 2) ** 2 for spot in spots]
    points = [area < _POINT_AREA and cell >= _RESOLVED_CELL for area in areas]
    for spot, area, is_point in zip(spots, areas, points, strict=True):
        if whole and area > _SUBSTRING_AREA and _is_stripe(spot.box, cell) and spot.peak < _WARMEST_SUBSTRING:
            yield Hotspot(spot.box, Pattern.SUBSTRING, spot.mean, spot.mean, (module,))
            continue
        several = points.count(False) > 1 or (whole and area > _SEVERAL_AREA and _is_long(spot.box, cell))
        pattern = Pattern.POINT if is_point else Pattern.MULTI_CELL if several else Pattern.CELL
        yield Hotspot(spot.box, pattern, spot.peak, spot.mean, (module,))


def _is_stripe(box: Box, cell: float) -> bool:
    return max(box.width, box.height) > 7 * cell and min(box.width, box.height) < 3 * cell


def _is_long(box: Box, cell: float) -> bool:
    return max(box.width, box.height) > 1.8 * cell + 1


def _module_under(modules: Outlines, box: Box) -> int | None:
    """The module that the box's centre lies deepest in."""
    if not len(modules):
        return None
    near = np.argsort(np.hypot(*(modules.centres - box.centre).T))[:4].tolist()
    off_centre = {
        module: max(abs(side - 0.5) for side in place_on_face(modules.corners[module], *box.centre)) for module in near
    }
    module: int = min(near, key=off_centre.__getitem__)
    return module if off_centre[module] < 0.56 else None
