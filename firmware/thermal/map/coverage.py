"""Which parts of the plant a survey inspected, and which need another pass."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum
from itertools import groupby

from firmware.records import Coverage
from firmware.thermal.map.ground import depth_inside
from firmware.thermal.map.layout import Layout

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
    return Progress(len(layout.parts) - sum(gap.count for gap in gaps), len(layout.parts), gaps)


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
    outline = layout.ground.to_metres(ring)
    return [layout.placed[i].name for i in layout.near(outline) if depth_inside(outline, layout.centres[i]) >= 0]
