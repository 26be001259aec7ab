"""Naming local hot regions by their size, their place on their module, and their company."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from vision.faces import place_on_face, sample_faces
from vision.heat import Field
from vision.outlines import CELLS_ACROSS, Outlines
from vision.results import Box, Hotspot, Pattern
from vision.spots import Spot

_RESOLVED_CELL = 6.0  # Pixels a side. In a smaller cell, blur makes a point look like the whole.
_POINT_AREA, _SEVERAL_AREA = 0.3, 1.7  # In cells.
_PATCHWORK_REGIONS, _PATCHWORK_AREA = 4, 6.0
_JUNCTION_BOX_FLOOR = 1.8  # 3 K at 1000 W/m² is this at 600.
_SHARED_BY_NEIGHBOURS = 0.3
_WARMEST_ORDINARY = 6.0


def local_faults(values: Field, modules: Outlines, spots: Iterable[Spot]) -> Iterator[Hotspot]:
    by_module: dict[int | None, list[Spot]] = defaultdict(list)
    for spot in spots:
        by_module[_module_under(modules, spot.box)].append(spot)
    for spot in by_module.pop(None, []):
        yield Hotspot(spot.box, Pattern.CELL, spot.peak, spot.mean)
    for module, own in by_module.items():
        assert module is not None
        cell = float(modules.sizes[module, 0]) / CELLS_ACROSS
        cells = []
        for spot in own:
            ordinary = _junction_box_rise(values, modules, module, spot) if len(own) < _PATCHWORK_REGIONS else None
            if ordinary is None:
                cells.append(spot)
            elif (rise := spot.peak - ordinary) > _JUNCTION_BOX_FLOOR:
                yield Hotspot(spot.box, Pattern.JUNCTION_BOX, rise, min(rise, spot.mean), (module,))
        yield from _hot_cells(cells, module, cell, whole=bool(modules.whole[module]))


def _hot_cells(spots: list[Spot], module: int, cell: float, *, whole: bool) -> Iterator[Hotspot]:
    areas = [spot.area / max(cell, _RESOLVED_CELL / 2) ** 2 for spot in spots]
    if whole and len(spots) >= _PATCHWORK_REGIONS - (sum(areas) > 2 * _PATCHWORK_AREA) and sum(areas) >= _PATCHWORK_AREA:
        mean = float(np.average([spot.mean for spot in spots], weights=areas))
        corners = [corner for x, y, width, height in (s.box for s in spots) for corner in ((x, y), (x + width, y + height))]
        yield Hotspot(Box.around(corners), Pattern.PATCHWORK, mean, max(spot.mean for spot in spots), (module,))
        return
    points = [area < _POINT_AREA and cell >= _RESOLVED_CELL for area in areas]
    for spot, area, is_point in zip(spots, areas, points, strict=True):
        several = points.count(False) > 1 or (whole and area > _SEVERAL_AREA and _is_long(spot.box, cell))
        pattern = Pattern.POINT if is_point else Pattern.MULTI_CELL if several else Pattern.CELL
        yield Hotspot(spot.box, pattern, spot.peak, spot.mean, (module,))


def _is_long(box: Box, cell: float) -> bool:
    return max(box.width, box.height) > 1.8 * cell + 1


def _module_under(modules: Outlines, box: Box) -> int | None:
    """The module that the box's centre lies deepest in."""
    if not len(modules):
        return None
    near = np.argsort(np.hypot(*(modules.centres - box.centre).T))[:4].tolist()
    off_centre = {module: max(abs(side - 0.5) for side in place_on_face(modules.corners[module], *box.centre)) for module in near}
    module: int = min(near, key=off_centre.__getitem__)
    return module if off_centre[module] < 0.56 else None


def _junction_box_rise(values: Field, modules: Outlines, module: int, spot: Spot) -> float | None:
    """What a healthy junction box adds where this spot is, or None if none is there.

    A box sits at the middle of a short side, or wherever the neighbours are all a little warm too.
    """
    cell = modules.sizes[module, 0] / CELLS_ACROSS
    # Heat from a box behind the glass is spread out, so what is hot and sharp is at a cell link.
    sharp = spot.area < _POINT_AREA * cell**2 and cell >= _RESOLVED_CELL and spot.peak > _WARMEST_ORDINARY
    if sharp or not modules.whole[module] or spot.area > 2.5 * (cell + 1) ** 2:
        return None
    u, v = place_on_face(modules.corners[module], *spot.box.centre)
    usual_place = abs(u - 0.5) < 0.05 and abs(v - 0.5) > 0.35
    peers = [peer for peer in modules.neighbours[module] if modules.whole[peer]]
    if not peers:
        return _JUNCTION_BOX_FLOOR if usual_place else None
    # Some modules are mounted the other way up.
    places = np.array([(u + du, v) for du in (0, -0.2, 0.2)]).clip(0.06, 0.94)
    samples = sample_faces(values, modules.corners[peers], np.concatenate([places, 1 - places])).reshape(-1, 2, 3)
    bump = float(np.median((samples[..., 0] - samples[..., 1:].max(axis=2)).max(axis=1)))
    shared = _SHARED_BY_NEIGHBOURS * spot.peak < bump < _WARMEST_ORDINARY
    return max(bump, 0.0) if usual_place or (shared and len(peers) > 2) else None
