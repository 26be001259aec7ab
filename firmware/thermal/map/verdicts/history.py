"""A table's findings, followed from survey to survey."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from firmware.records import stable_id
from firmware.thermal.map.tables.table import Known, SeenTable
from firmware.thermal.map.tables.visit import SUNNY, VIEWS, WIDTH, Draft, Spotting, Visit
from firmware.thermal.map.trend import COARSER, is_overruled, until, with_grade
from firmware.thermal.map.verdicts.agreement import SAME_SPOT, Agreed, agreed_modules, has_cooled
from firmware.thermal.map.verdicts.runs import with_runs
from vision import IecClass, Pattern


@dataclass
class News:
    """What the visits say of a known finding. `fault` and `draft` are of its latest survey, if that is still held."""

    spottings: list[Spotting] = field(default_factory=list)  # Those that were not counted before.
    fault: Agreed | None = None
    draft: Draft | None = None
    is_new_draft: bool = False
    views: int | None = None


def follow(table: SeenTable, *, passing: bool) -> dict[str, News]:
    """Brings `table.known` up to date. The same visits may be given again and again, and in any order."""
    news = {known.id: News() for known in table.known}
    for survey, visit in sorted(table.visits.items()):
        before = [each for each in table.known if any(grade and day < survey for day, grade in each.grades.items())]
        agreed = agreed_modules(visit, {place for each in before for place in each.places}, passing=passing)
        modules = [each for each in agreed if not table.shape.lacks(each.places[0])]
        faults, left = with_runs(visit, modules, table.shape.long), list(table.known)
        for fault in sorted(faults, key=lambda fault: fault.is_run):
            if not (best := _best(fault, visit)):
                continue
            if known := _known_as(fault, left):
                left.remove(known)
            else:
                table.known.append(known := Known(_new_id(best, fault, table), fault.places))
            if _shows_new_danger(known, fault, survey) and survey < (latest := max(*table.visits, *known.grades, "")):
                # Its camera's clock may be behind. A survey that is dated later must not hide it.
                known.grades, known.survey, known.overrules = until(known.grades, survey), survey, latest
            _note(known, fault, best, survey, visit, news.setdefault(known.id, News()))
        for known in left:
            _note_absence(known, faults, survey, visit, passing)
    return news


def _best(fault: Agreed, visit: Visit) -> Spotting | None:
    drafted = (each for each in fault.spottings if each.draft in visit.drafts)
    return max(drafted, key=lambda each: (fault.is_run and each.pattern is Pattern.STRING, each.rank), default=None)


def _known_as(fault: Agreed, known: Sequence[Known]) -> Known | None:
    """One that stands goes before one that was withdrawn. A warm module may prove to be a part of a run."""
    places = set(fault.places)
    there = [each for each in known if places.intersection(each.places)]
    fitting = [each for each in there if each.is_run == fault.is_run or not each.is_small]
    return min(fitting, key=lambda each: (not each.grades, each.is_run != fault.is_run), default=None)


def _new_id(best: Spotting, fault: Agreed, table: SeenTable) -> str:
    taken = any(known.id == best.draft for known in table.known)
    return stable_id("f", best.draft, fault.places[0], len(table.known)) if taken else best.draft


def _frames(fault: Agreed) -> list[Spotting]:
    return list({each.frame: each for each in fault.spottings}.values())


def _shows_new_danger(known: Known, fault: Agreed, survey: str) -> bool:
    return any(each.iec_class == IecClass.SAFETY for each in _frames(fault)[known.counted.get(survey, 0) :])


def _note(known: Known, fault: Agreed, best: Spotting, survey: str, visit: Visit, news: News) -> None:
    draft, frames = visit.drafts[best.draft], _frames(fault)
    news.spottings += frames[known.counted.get(survey, 0) :]
    known.counted[survey] = max(len(frames), known.counted.get(survey, 0))
    if best.iec_class != IecClass.SAFETY and is_overruled(known.grades, survey, known.overrules):
        return
    known.grades = with_grade(known.grades, survey, (draft.finding.iec_class, draft.finding.delta_t_1000))
    if survey < known.survey:
        return
    sums, (along, across) = visit.layers.at(fault.places), np.median([each.within for each in fault.spottings], axis=0)
    state = stable_id("d", best.draft, best.rank)
    news.fault, news.draft, news.is_new_draft = fault, draft, state != known.draft
    news.views = max(round(float(sums[:, VIEWS].max())), len(frames))
    known.places, known.is_run, known.is_small = fault.places, fault.is_run, best.is_small and not fault.is_run
    known.survey, known.draft, known.peak = survey, state, best.peak
    known.within = (0, 0) if fault.is_run else (float(along), float(across))
    known.width = float(sums[:, WIDTH].sum() / max(sums[:, VIEWS].sum(), 1))


def _note_absence(known: Known, faults: Sequence[Agreed], survey: str, visit: Visit, passing: bool) -> None:
    places, sums = set(known.places), visit.layers.at(known.places)
    taken_over = any(places.intersection(each.places) and (each.is_run or not known.is_run) for each in faults)
    spotted = any(each.place in places and (each.is_small <= known.is_small) for each in visit.spottings)
    centre = np.add(known.places[0], known.within)
    at_seam = any(np.abs(np.add(each.place, each.within) - centre).max() < SAME_SPOT for each in visit.spottings)
    is_cold = not known.is_small or has_cooled(visit, known.places[0], known.peak)
    if known.grades.get(survey):
        outvoted = not passing and sums[:, VIEWS].min() != 1 and (spotted or (is_cold and sums[:, VIEWS].all()))
        if taken_over or outvoted:
            # Where two findings prove to be one, the other goes on alone.
            known.grades = {day: grade for day, grade in known.grades.items() if day != survey and not taken_over}
    elif known.grades and survey >= max(known.grades) and not is_overruled(known.grades, survey, known.overrules):
        is_sharp = COARSER * sums[:, WIDTH].sum() >= known.width * sums[:, VIEWS].sum()
        if not (passing or spotted or at_seam or taken_over) and sums[:, SUNNY].all() and is_sharp and is_cold:
            known.grades = with_grade(known.grades, survey, None)
