"""The map that a device makes of a plant, as it is stored and sent: a record for each table, and its picture."""

from enum import StrEnum

from firmware.records.english import fact
from firmware.records.summaries import Ring
from sync import Kind, Record
from telemetry.facts import Fact


class Mark(StrEnum):
    INSPECTED = "#"
    MISSED = "?"
    NO_MODULE = "."


class MappedTable(Record):
    """`marks` has a line for each tier, with a `Mark` for each column. They are of `survey`, its latest one.

    `outline` starts at the corner of the first column and tier, and goes along that tier first. It is empty without
    GPS. `columns` and `tiers` are those seen so far, and the table is `complete` if it was seen to end on all sides.
    """

    site: str | None = None
    survey: str
    number: int  # In the order seen.
    table: str | None = None  # Its name. A table gets one when the flight is over.
    name_facts: tuple[Fact, ...] = ()
    row: str | None = None
    columns: int
    tiers: int
    complete: bool
    open_sides: tuple[str, ...] = ()  # Where it may go on.
    sides: tuple[
        str, str, str, str
    ]  # What to call the first and last column's end, and the first and last tier's edge.
    marks: tuple[str, ...]
    outline: Ring = ()
    merged_into: str | None = None  # It proved to be a part of that table.
    series: str | None = None  # A store that has lost tables maps them again, in a new series.

    @property
    def name(self) -> tuple[Fact, ...]:
        """Its number stands in until it has a name."""
        return self.name_facts or (fact("table_number", number=self.number),)

    @property
    def module_count(self) -> int:
        return sum(len(line) - line.count(Mark.NO_MODULE) for line in self.marks)


class TableMosaic(Record):
    """A thermal picture of the table that has the same id, and of the ground around it.

    Rows of pixels run along the tiers, and the first is at tier 1's side. `weights` has a pixel for each place,
    which says how well it was seen. The picture reaches `before` places ahead of column 1, and ahead of tier 1.
    """

    jpeg: str  # Base64.
    weights: str  # A PNG, in Base64.
    before: tuple[int, int]


TABLES = Kind("map_table", MappedTable, priority=lambda _: 4)
MOSAICS = Kind("mosaic", TableMosaic, priority=lambda _: 5)
