"""Which parts of the plant a survey inspected, and which need another pass."""

from collections.abc import Iterable, Sequence
from enum import StrEnum

from firmware.maintenance import Coverage
from firmware.survey.ground import depth_inside
from firmware.survey.layout import Layout


class Seen(StrEnum):
    COVERED = "covered"
    REFUSED = "refused"
    NOT_SEEN = "not_seen"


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
