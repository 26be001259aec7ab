"""The findings of one table, as they are stored."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from firmware.records import ENGLISH, FINDINGS, OUTSIDE_CAUSES, Finding, Trend, fact
from firmware.thermal.findings import EVIDENCE, FindingUpdate, period
from firmware.thermal.map.names.naming import Naming
from firmware.thermal.map.tables.places import SIDES
from firmware.thermal.map.tables.table import Known, SeenTable
from firmware.thermal.map.tables.visit import VIEWS, Draft
from firmware.thermal.map.trend import trend_of
from firmware.thermal.map.verdicts.causes import TableFaults
from firmware.thermal.map.verdicts.history import News, follow
from sync import Transaction
from vision import IecClass, Pattern

_ONE_SPOT = (Pattern.CELL, Pattern.POINT)
_FAINT = 5.0  # Kelvin, or a picture's guess at that: half of what makes a hot cell class 2.

ShowsPlants = Callable[[Draft], bool | None]


def table_findings(
    transaction: Transaction, table: SeenTable, naming: Naming, shows_plants: ShowsPlants, *, passing: bool
) -> Iterator[FindingUpdate]:
    """Those that changed."""
    all_news = follow(table, passing=passing)
    faults = TableFaults([news.fault for news in all_news.values() if news.fault], naming.counting)
    for known in table.known:
        held, news = transaction.get(FINDINGS, known.id), all_news[known.id]
        if not (base := held or (news.draft and news.draft.finding)):
            continue
        if news.draft and news.is_new_draft:
            known.green = shows_plants(news.draft)
        place = naming.place(known.places, known.within)
        if place.latitude is None:
            source = news.draft.finding if news.draft else base
            place = replace(place, longitude=source.longitude, latitude=source.latitude, uncertainty=source.uncertainty)
        update = (
            vars(place) | period(held, (each.time for each in news.spottings)) | _evidence(table, faults, known, news)
        )
        update |= {
            "id": known.id,
            "table_id": table.id,
            "table_places": tuple(sorted(map(naming.counting.move.of_cell, known.places))),
            "trend": trend_of(known.grades) if known.grades else Trend.WITHDRAWN,
            "sightings": (held.sightings if held else 0) + len(news.spottings),
            "survey": _last_to_see(table, known),
        }
        if dangers := [each.frame for each in news.spottings if each.iec_class == IecClass.SAFETY]:
            update["danger_frame"] = dangers[-1]
        finding: Finding = base.model_copy(update=update)
        illustration = news.draft.illustration if news.draft and news.is_new_draft else None
        if illustration or finding != held:
            yield FindingUpdate(finding, illustration)


def _evidence(table: SeenTable, faults: TableFaults, known: Known, news: News) -> dict[str, object]:
    if not (news.draft and news.fault):
        return {}
    seen, count = news.draft.finding, len(known.places) if _is_all_seen(table, known) else None
    kind, facts, cause = seen.kind, list(seen.facts), faults.outside_cause(news.fault, known.green)
    if known.is_run:
        kind, facts[0] = Pattern.STRING.value, fact(Pattern.STRING.value)
        facts += [fact("modules_in_a_run", count=count)] if count else []
    if news.views == 1 and seen.iec_class == IecClass.SAFETY:
        facts.append(fact("one_view"))
    return {name: getattr(seen, name) for name in EVIDENCE} | {
        "kind": kind,
        "facts": tuple(facts),
        "summary": ENGLISH.say(facts),
        "module_count": count,
        "views": news.views,
        "cause": cause or (None if seen.cause in OUTSIDE_CAUSES or known.is_run else seen.cause),
        "mild": not (cause or seen.iec_class) and kind in _ONE_SPOT and known.peak < _FAINT,
    }


def _last_to_see(table: SeenTable, known: Known) -> str:
    seen = (survey for survey, visit in table.visits.items() if visit.layers.at(known.places)[:, VIEWS].any())
    return max(*seen, *known.grades, known.survey, known.overrules)


def _is_all_seen(table: SeenTable, known: Known) -> bool:
    """A run may go on where the survey did not look."""
    around = (np.array(known.places)[:, None] + SIDES).reshape(-1, 2)
    seen = table.visits[known.survey].layers.at(around)[:, VIEWS] > 0
    return not known.is_run or bool((seen | table.shape.absent[table.shape.counts.index(around)]).all())
