"""One frame's part in the findings: new ones, more evidence for known ones, and those that it lays to rest."""

import math

from firmware.records import FINDINGS, Finding, Trend, stable_id
from firmware.thermal.findings import EVIDENCE, FindingUpdate, Illustration, period, thermal_finding
from firmware.thermal.map.by_picture.absence import ANOTHER_SIDE
from firmware.thermal.map.by_picture.memory import Look, Memory, Trace
from firmware.thermal.map.placing import Place
from firmware.thermal.map.trend import Grade, is_overruled, trend_of, until, with_grade
from firmware.thermal.map.view import CLEARLY, SHORTEST_GAP, Sighting, View
from sync import Transaction


class Merger:
    """`again` says that the frame was counted before, and is back only because it was graded differently."""

    def __init__(self, transaction: Transaction, view: View, site: str | None, again: bool) -> None:
        self._transaction, self._view, self._site, self._again = transaction, view, site, again
        self.memory = Memory(transaction, site)
        self.changes: dict[str, FindingUpdate] = {}

    def sighted(self, sighting: Sighting, trace: Trace | None, place: Place, module: str | None = None) -> Trace:
        view, spot = self._view, sighting.graded.spot
        finding_id = trace.id if trace else stable_id("f", view.digest, tuple(spot.box))
        trace = trace or self.memory.get(finding_id)
        seen = thermal_finding(finding_id, view.result, sighting.graded, self._site, view.time)
        held = self._held(finding_id)
        if trace and held and self._is_no_news(sighting, trace, held):
            return trace
        look = Look.of(view, sighting)
        trace = trace or Trace(id=finding_id, pattern=spot.pattern, look=look)
        survey, update = self._survey(trace), period(held, [seen.start])
        update["survey"] = max(survey, *trace.grades, (held and held.survey) or "")
        if sighting.is_safety and not (self._again and held and held.is_danger):
            update["danger_frame"] = view.digest
            if survey < max(trace.grades, default=""):  # Its camera's clock may be behind, which must not hide it.
                trace.grades, trace.rank = until(trace.grades, survey), ()
        elif is_overruled(trace.grades, survey):
            survey = max(trace.grades)
        if survey > trace.survey or not trace.rank:
            trace.survey, trace.began, trace.first_direction = survey, view.seconds, look.direction
            trace.rank, trace.misses = (), 0
        current = survey == trace.survey
        best = current and sighting.rank > trace.rank
        if best:
            trace.rank, trace.pattern = sighting.rank, spot.pattern
            update |= {name: getattr(seen, name) for name in EVIDENCE}
        if current:
            trace.look = look
            trace.steady |= math.dist(look.direction, trace.first_direction) > ANOTHER_SIDE
        if (error := place.uncertainty or 0) < trace.located or (place.module and not (held and held.module)):
            trace.located = error
            update |= vars(place)
        grade = (seen.iec_class, seen.delta_t_1000)
        update["trend"] = _graded(trace, survey, grade if best else trace.grades.get(survey) or grade)
        update["sightings"] = held.sightings + (not self._again and finding_id not in self.changes) if held else 1
        self.memory.file(trace, view, module)
        self._change((held or seen).model_copy(update=update), pictured=best)
        return trace

    def clean(self, trace: Trace) -> None:
        """The fault's place was seen, and was clean. Only a frame with irradiance can clear a fault."""
        view, held = self._view, self._held(trace.id)
        later = (
            view.survey > max(trace.grades, default="") and trace.survey and not is_overruled(trace.grades, view.survey)
        )
        if held and later and view.result.verdict.irradiance and held.is_standing:
            cleared = {"trend": _graded(trace, view.survey, None), "survey": max(view.survey, held.survey or "")}
            self._change(held.model_copy(update=cleared))
            self.memory.keep(trace)

    def left(self, trace: Trace, moved: bool) -> None:
        """A spot is gone from its place. It was a reflection if it `moved` with the camera, or is missed twice."""
        held = self._held(trace.id)
        if held and held.trend is not Trend.WITHDRAWN:
            trace.misses += 1
            self.memory.keep(trace)
            if moved or trace.misses > 1:
                self.withdraw(trace)

    def withdraw(self, trace: Trace) -> None:
        if held := self._held(trace.id):
            self._change(held.model_copy(update={"trend": Trend.WITHDRAWN}))

    def _survey(self, trace: Trace) -> str:
        """A frame with no date is not older than what is known."""
        return self._view.survey or max(trace.grades, default="")

    def _is_no_news(self, sighting: Sighting, trace: Trace, held: Finding) -> bool:
        """A stream's sightings count ever more seldom, so that a day of hovering makes a few dozen revisions."""
        view, last = self._view, trace.look.seconds
        if not view.is_stream or self._survey(trace) != trace.survey or not held.is_standing:
            return False
        if (*sighting.rank[:-1], sighting.rank[-1] / CLEARLY) > trace.rank:
            return False
        if view.seconds is None or last is None or trace.began is None:
            return False
        turned = math.dist(view.projection.direction(sighting.point), trace.first_direction) > ANOTHER_SIDE
        waited = abs(view.seconds - last) >= max(SHORTEST_GAP, abs(last - trace.began) / 2)
        return not waited and (trace.steady or not turned)

    def _held(self, finding_id: str) -> Finding | None:
        change = self.changes.get(finding_id)
        return change.finding if change else self._transaction.get(FINDINGS, finding_id)

    def _change(self, finding: Finding, pictured: bool = False) -> None:
        earlier = self.changes.get(finding.id)
        new = Illustration.of(self._view.digest, self._view.frame, finding.box) if pictured and finding.box else None
        self.changes[finding.id] = FindingUpdate(finding, new or (earlier.illustration if earlier else None))


def _graded(trace: Trace, survey: str, grade: Grade | None) -> Trend:
    trace.grades = with_grade(trace.grades, survey, grade)
    return trend_of(trace.grades)
