"""The stored map, read back: its tables in order, and their modules as a layout."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from firmware.maintenance.walking import in_counting_order
from firmware.records import TABLES, MappedTable, Mark, place_name
from firmware.thermal.map.ground import Ground, Points
from firmware.thermal.map.names.counting import Count, count_columns, count_tiers
from sync import Archive, Stored

_CORNERS = np.array([[-1, -1], [0, -1], [0, 0], [-1, 0], [-1, -1]])


def mapped_tables(archive: Archive) -> list[Stored[MappedTable]]:
    """Row by row, and each row from its first table. Those with no row are in the order seen."""
    tables = [each for each in archive.records(TABLES) if not each.record.merged_into]

    def order(stored: Stored[MappedTable]) -> tuple[Any, ...]:
        table = stored.record
        along = np.subtract(table.outline[1], table.outline[0]) if table.outline and table.row else None
        start = 0 if along is None else np.sign(along[axis := np.abs(along).argmax()]) * table.outline[0][axis]
        row = in_counting_order(table.row)
        return table.site or "", stored.device, not row, row, start, table.number

    return sorted(tables, key=order)


def degrees_at(table: MappedTable, places: ArrayLike) -> Points:
    """`places` are in modules from the outer corner of the first column and tier. The table must have an outline."""
    ground = Ground(*table.outline[0])
    steps = ground.to_metres(table.outline[1::2]) / [[table.columns], [table.tiers]]
    return ground.to_degrees(np.asarray(places) @ steps)


def columns_of(table: MappedTable, first: int, last: int) -> Count:
    ends = table.sides[:2]
    return count_columns(first, last, ends, table.columns, [end not in table.open_sides for end in ends])


def tiers_of(table: MappedTable, first: int, last: int) -> Count:
    edges = table.sides[2:]
    return count_tiers(first, last, edges, table.tiers, [edge not in table.open_sides for edge in edges])


def as_layout(tables: Sequence[MappedTable]) -> Iterator[dict[str, Any]]:
    """A GeoJSON feature for each module. What the user may want to add is there as an empty property."""
    for table in (each for each in tables if each.outline):
        tiers = [tiers_of(table, tier, tier) for tier in range(1, table.tiers + 1)]
        for column in range(1, table.columns + 1):
            along = columns_of(table, column, column)
            for tier, up in enumerate(tiers, 1):
                if table.marks[tier - 1][column - 1] == Mark.NO_MODULE:
                    continue
                ring = degrees_at(table, np.add(_CORNERS, (column, tier))).round(8).tolist()
                names = {"module": place_name((*table.name, *along.words, *up.words)), "table": place_name(table.name)}
                counts = {"row": table.row, "column": along.number, "tier": up.number}
                yield {
                    "type": "Feature",
                    "geometry": {"type": "Polygon", "coordinates": [ring]},
                    "properties": names | counts | dict.fromkeys(("block", "string", "unit")),
                }
