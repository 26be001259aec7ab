"""Maps, as shapes for the page to draw: north is up, and each is `WIDTH` units wide."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from firmware.records import MappedTable, Ring
from firmware.report.contents import Entry
from firmware.report.mosaic import PicturedTable, Points, Projection, draw_mosaic
from firmware.thermal.map import degrees_at

WIDTH = 600
_MARGIN = 44
_TALLEST = 620
_LEAST_SPAN = 30  # Metres.
_METRES_A_DEGREE = 111_320
_CELL = 0.02  # Degrees, about 2 km. What lies further from everything else gets a map of its own.
_MOST_LABELS = 30
_HIGHEST_LABEL = 999  # More digits do not fit.
_LABEL_ROOM = 30
_SHARPNESS = 3  # Pixels of the mosaic to a unit.
_SMALLEST_MODULE = 1.2  # Units, for its seams to be drawn.

_Thing = Entry | PicturedTable | str  # A string names a layer.


class Marker(NamedTuple):
    x: float
    y: float
    entry: Entry
    labelled: bool


@dataclass(frozen=True)
class Map:
    site: str | None
    height: int
    layers: dict[str, str]  # SVG path data, by name.
    markers: list[Marker]  # The gravest last, and so on top.
    bar_metres: int
    bar_length: float
    centre: tuple[float, float]  # Longitude and latitude.
    mosaic: str | None  # A JPEG in Base64.
    seams: str  # Path data for the lines between modules.


def draw_maps(
    site: str | None,
    entries: Iterable[Entry],
    layers: Mapping[str, Iterable[Ring]],
    tables: Iterable[PicturedTable] = (),
) -> Iterator[Map]:
    """One for each stretch of ground, beginning with the gravest finding's."""
    things: list[tuple[_Thing, Points]] = [
        (entry, np.array([point])) for entry in entries if (point := entry.finding.position)
    ]
    things += [(name, np.array(ring)) for name, rings in layers.items() for ring in rings if _is_ground(ring)]
    things += [(each, np.array(each.table.outline)) for each in tables if _is_ground(each.table.outline)]
    cells = [(int(points[0, 0] // _CELL), int(points[0, 1] // _CELL)) for _, points in things]
    areas, grouped = _areas(set(cells)), defaultdict(list)
    for cell, thing in zip(cells, things, strict=True):
        grouped[areas[cell]].append(thing)
    # A layout alone, far from all that was seen, would tell nothing.
    return (_draw(site, group) for group in grouped.values() if any(thing != "plant" for thing, _ in group))


def _is_ground(ring: Ring) -> bool:
    return len(ring) > 2 and all(abs(longitude) <= 180 and abs(latitude) <= 90 for longitude, latitude in ring)


def _areas(cells: set[tuple[int, int]]) -> dict[tuple[int, int], tuple[int, int]]:
    """For each cell, one that stands for all those joined to it."""
    areas = {}
    while cells:
        reached = [first := cells.pop()]
        for x, y in reached:
            areas[x, y] = first
            neighbours = cells & {(x + dx, y + dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1)}
            cells -= neighbours
            reached += neighbours
    return areas


def _in_view(things: Sequence[tuple[_Thing, Points]], metres: Points) -> Points:
    """What the map must hold. A frame refused for looking at the horizon reaches far past the plant, and is cut off."""
    refused = [points for thing, points in things if thing == "refused"]
    rest = [points for thing, points in things if thing != "refused"]
    if any(thing == "plant" for thing, _ in things):  # Ground outside the layout needs no other pass.
        refused = []
    elif rest:
        plant = np.vstack(rest)
        span = max(np.ptp(plant * metres, axis=0).max(), _LEAST_SPAN)
        refused = [ring for ring in refused if np.ptp(ring * metres, axis=0).max() <= span]
    return np.vstack(rest + refused)


def _draw(site: str | None, things: Sequence[tuple[_Thing, Points]]) -> Map:
    metres = _METRES_A_DEGREE * np.array([math.cos(math.radians(things[0][1][0, 1])), -1])
    everything = _in_view(things, metres)
    centre = (everything.min(axis=0) + everything.max(axis=0)) / 2
    east, north = np.maximum(np.ptp(everything * metres, axis=0), (_LEAST_SPAN, _LEAST_SPAN / 3))
    scale = min((WIDTH - 2 * _MARGIN) / east, (_TALLEST - 2 * _MARGIN) / north)
    height = round(north * scale) + 2 * _MARGIN
    layers: dict[str, list[str]] = defaultdict(list)
    markers: list[Marker] = []
    labels: list[tuple[float, float]] = []

    def to_units(degrees: Points) -> Points:
        return np.asarray((degrees - centre) * metres * scale + (WIDTH / 2, height / 2))

    for thing, points in things:
        drawn = to_units(points).round(1)
        if not isinstance(thing, Entry):
            layers[thing if isinstance(thing, str) else "tables"].append(_path(drawn))
            continue
        x, y = drawn[0].tolist()
        labelled = (
            len(labels) < _MOST_LABELS
            and thing.number <= _HIGHEST_LABEL
            and all(math.dist((x, y), other) > _LABEL_ROOM for other in labels)
        )
        labels += [(x, y)] * labelled
        markers.append(Marker(x, y, thing, labelled))
    bar = _round_down(WIDTH / 4 / scale)
    paths = {name: "".join(parts) for name, parts in layers.items()}
    tables = [thing for thing, _ in things if isinstance(thing, PicturedTable)]
    drawn_tables = _mosaic(tables, to_units, height), "".join(_seams(each.table, to_units) for each in tables)
    return Map(site, height, paths, markers[::-1], bar, round(bar * scale, 1), (centre[0], centre[1]), *drawn_tables)


def _mosaic(tables: Sequence[PicturedTable], to_units: Projection, height: int) -> str | None:
    def projection(table: MappedTable) -> Projection:
        return lambda places: _SHARPNESS * to_units(degrees_at(table, places))

    return draw_mosaic(((each, projection(each.table)) for each in tables), (_SHARPNESS * WIDTH, _SHARPNESS * height))


def _seams(table: MappedTable, to_units: Projection) -> str:
    if math.dist(*to_units(degrees_at(table, [(0, 0), (1, 1)]))) < _SMALLEST_MODULE:
        return ""
    lines = [[(column, 0), (column, table.tiers)] for column in range(1, table.columns)]
    lines += [[(0, tier), (table.columns, tier)] for tier in range(1, table.tiers)]
    ends = to_units(degrees_at(table, np.reshape(lines, (-1, 2)))).round(1).reshape(-1, 4)
    return "".join("M{:g},{:g} {:g},{:g}".format(*line) for line in ends.tolist())


def _path(points: Points) -> str:
    """Always the same way round, or rings that overlap would cancel each other."""
    x, y = points.T
    if x @ np.roll(y, -1) < y @ np.roll(x, -1):
        points = points[::-1]
    return "M" + " ".join(f"{x:g},{y:g}" for x, y in points.tolist()) + "Z"


def _round_down(metres: float) -> int:
    power = 10 ** math.floor(math.log10(metres))
    return int(max(step * power for step in (1, 2, 5) if step * power <= metres))
