"""The ground under the map's findings, as the map's script takes it. Points are longitude and latitude."""

import json
import math
from base64 import b64decode
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import cv2
import numpy as np

from firmware.config import Config
from firmware.maintenance.twins import Key
from firmware.records import MOSAICS, TABLES, Coverage, MappedTable, Mark, Ring
from firmware.report.mosaic import PicturedTable, draw_mosaic
from firmware.thermal.map.coverage import in_one_pass
from firmware.thermal.map.layout import configured_parts
from sync import Archive

_RUN = 128  # Modules of a layout that may become one outline,
_LOOSEST = 1.3  # if it is at most this much larger than they are.
_MODULE_PIXELS, _MOST_PIXELS = 24, 1_000_000  # Of a table's picture.


@dataclass(frozen=True, slots=True)
class Sketch:
    site: str | None
    survey: str
    json: str  # Empty if it has no place.
    modules: int = 0
    inspected: int = 0


def compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def sketch_table(key: Key, table: MappedTable) -> Sketch:
    if table.merged_into:
        return Sketch(table.site, "", "")
    inspected = sum(line.count(Mark.INSPECTED) for line in table.marks)
    marks = table.marks if inspected < table.module_count else ()
    is_drawn = len(table.outline) >= 4 and table.columns > 0 and table.tiers > 0
    shape = compact([*key, _flat(table.outline[:4]), table.columns, table.tiers, marks]) if is_drawn else ""
    return Sketch(table.site, table.survey, shape, table.module_count, inspected)


def sketch_coverage(_: Key, coverage: Coverage) -> Sketch:
    return Sketch(coverage.site, coverage.survey, ",".join(compact(_flat(ring)) for ring in coverage.covered if ring))


def of_latest_pass(sketches: Sequence[Sketch]) -> list[Sketch]:
    """Of one site."""
    surveys = {each.survey for each in sketches}
    latest = max(surveys, key=lambda survey: (survey[:1].isdigit(), survey), default="")
    recent = {survey for survey in surveys if in_one_pass(survey, latest)}
    return [each for each in sketches if each.survey in recent]


def layout_outlines(config: Config) -> str:
    """Modules that lie together get one outline, so that a large plant is a few thousand shapes."""
    rings = (part.ring for part in configured_parts(config) if part.ring)
    runs = iter(lambda: list(islice(rings, _RUN)), [])
    return f"[{','.join(compact(_flat(outline)) for run in runs for outline in _outlines(run))}]"


def table_picture(archive: Archive, device: str, id: str) -> bytes | None:
    """A JPEG that the table fills. Its first row of pixels is at the first tier's edge."""
    table, picture = archive.record(TABLES, device, id), archive.record(MOSAICS, device, id)
    if not (table and picture and table.columns > 0 and table.tiers > 0):
        return None
    if not (side := min(_MODULE_PIXELS, math.isqrt(_MOST_PIXELS // (table.columns * table.tiers)))):
        return None
    drawn = [(PicturedTable(device, table, picture), lambda places: side * places)]
    jpeg = draw_mosaic(drawn, (side * table.columns, side * table.tiers))
    return b64decode(jpeg) if jpeg else None


def _outlines(rings: Sequence[Ring]) -> Iterator[Iterable[Sequence[float]]]:
    if len(rings) == 1:
        yield rings[0]
        return
    points = np.array([point for ring in rings for point in ring])
    near = ((points - points[0]) * 1e5).astype(np.float32)  # About metres, which single precision can hold.
    corners = cv2.convexHull(near, returnPoints=False).ravel()
    if cv2.contourArea(near[corners]) <= _LOOSEST * len(rings) * cv2.contourArea(near[: len(rings[0])]):
        yield cv2.approxPolyDP(near[corners], 0.1, True)[:, 0].astype(float) / 1e5 + points[0]
    else:
        yield from _outlines(rings[: len(rings) // 2])
        yield from _outlines(rings[len(rings) // 2 :])


def _flat(ring: Iterable[Sequence[float]]) -> list[float]:
    return [round(float(degrees), 7) for point in ring for degrees in point]
