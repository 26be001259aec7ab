"""Which parts of the plant a survey inspected, and which need another pass."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from itertools import groupby

from firmware.records import Coverage, MappedTable, Mark
from firmware.records.surveys import day_of
from firmware.thermal.map.ground import Ground, depth_inside
from firmware.thermal.map.layout import Layout
from firmware.thermal.map.plan import columns_of, tiers_of
from telemetry.facts import Fact

_ONE_PASS = timedelta(days=14)  # A large plant takes several days to survey.


class Seen(StrEnum):
    COVERED = "covered"
    REFUSED = "refused"
    NOT_SEEN = "not_seen"


@dataclass(frozen=True)
class Gap:
    """Parts of one row that follow each other in the layout's order, and that were not inspected."""

    seen: Seen
    first: str
    last: str
    count: int


@dataclass(frozen=True)
class Progress:
    covered: int
    total: int
    gaps: list[Gap]  # The refused first.


@dataclass(frozen=True)
class TableProgress:
    """`missed` has the words for each stretch of the table that was not inspected, and its number of modules."""

    table: MappedTable
    missed: list[tuple[tuple[Fact, ...], int]]

    @property
    def inspected(self) -> int:
        return self.table.module_count - sum(count for _, count in self.missed)


def in_one_pass(survey: str, latest: str) -> bool:
    """Surveys are named by their day, if they have one."""
    try:
        return date.fromisoformat(day_of(latest)) - date.fromisoformat(day_of(survey)) <= _ONE_PASS
    except ValueError:
        return survey == latest


def map_progress(tables: Sequence[MappedTable]) -> list[TableProgress]:
    """A table that its site's latest pass left out is missed as a whole."""
    latest = {
        each.site: each.survey for each in sorted(tables, key=lambda each: (each.survey[:1].isdigit(), each.survey))
    }
    return [
        TableProgress(each, _missed(each) if in_one_pass(each.survey, latest[each.site]) else [((), each.module_count)])
        for each in tables
    ]


def _missed(table: MappedTable) -> list[tuple[tuple[Fact, ...], int]]:
    by_column = enumerate(zip(*table.marks, strict=True), 1)
    stretches = []
    for is_missed, columns in groupby(by_column, lambda column: Mark.MISSED in column[1]):
        places = [
            (column, tier) for column, marks in columns for tier, mark in enumerate(marks, 1) if mark == Mark.MISSED
        ]
        if is_missed:
            along, up = zip(*places, strict=True)
            words = columns_of(table, along[0], along[-1]).words + tiers_of(table, min(up), max(up)).words
            stretches.append((words, len(places)))
    return stretches


def latest_pass(records: Sequence[Coverage]) -> list[Coverage]:
    """One site's newest coverage. What an older survey inspected says nothing of today."""
    latest = max((record.end for record in records if record.end), default=None)
    return [record for record in records if not (latest and record.end) or latest - record.end <= _ONE_PASS]


def survey_progress(layout: Layout, records: Iterable[Coverage]) -> Progress:
    by_name, gaps = module_coverage(layout, records), []
    for (seen, *_), parts in groupby(layout.parts, lambda part: (by_name[part.name], part.block, part.row)):
        if seen is not Seen.COVERED:
            names = [part.name for part in parts]
            gaps.append(Gap(seen, names[0], names[-1], len(names)))
    gaps.sort(key=lambda gap: gap.seen is not Seen.REFUSED)
    return Progress(len(layout) - sum(gap.count for gap in gaps), len(layout), gaps)


def module_coverage(layout: Layout, records: Iterable[Coverage]) -> dict[str, Seen]:
    """By each part's name. Give the records of one survey; a part that any frame of it inspected is covered."""
    covered, refused = set[str](), set[str]()
    for record in records:
        covered.update(record.covered_modules, *(_within(layout, ring) for ring in record.covered))
        refused.update(record.refused_modules, *(_within(layout, ring) for ring in record.refused))
    return {
        part.name: Seen.COVERED if part.name in covered else Seen.REFUSED if part.name in refused else Seen.NOT_SEEN
        for part in layout.parts
    }


def _within(layout: Layout, ring: Sequence[tuple[float, float]]) -> list[str]:
    if len(ring) < 3:
        return []
    outline = (ground := Ground(*ring[0])).to_metres(ring)
    near = layout.near(outline, ground).items()
    return [part.name for part, corners in near if depth_inside(outline, corners.mean(axis=0)) >= 0]
