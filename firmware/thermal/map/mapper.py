"""Frames that show tables, taken to the map. A table is judged once the camera has passed it."""

from collections.abc import Callable, Iterator, Sequence

from firmware.records import FINDINGS, Trend, stable_id
from firmware.thermal.findings import FindingUpdate, Illustration, thermal_finding
from firmware.thermal.map.by_picture.memory import Memory, Trace
from firmware.thermal.map.cartographer import Cartographer
from firmware.thermal.map.ground import Points
from firmware.thermal.map.loose_dangers import LooseDangers
from firmware.thermal.map.placing import Placer
from firmware.thermal.map.tables.backlog import WaitingSights
from firmware.thermal.map.tables.lattices import Lattice
from firmware.thermal.map.tables.sights import Sights
from firmware.thermal.map.tables.table import Known
from firmware.thermal.map.tables.thinning import Thinning
from firmware.thermal.map.tables.tracking import Tracker
from firmware.thermal.map.tables.visit import Draft
from firmware.thermal.map.view import SMALL, Sighting, View
from sync import Transaction
from vision import Pattern

_MOST_WAITING = 60  # Sights of one table. A row can be a kilometre long, and its findings should not wait for its end.


class Mapper:
    def __init__(self, site: str | None, gps_error: float, placer: Placer, cartographer: Cartographer) -> None:
        self._site, self._placer, self._cartographer = site, placer, cartographer
        self._tracker, self._thinning = Tracker(gps_error), Thinning()
        self.drafts: list[Draft] = []  # What the last frame alone would have raised.

    def add(
        self,
        transaction: Transaction,
        view: View,
        lattices: list[Lattice],
        remembered: Sequence[tuple[Trace, Points]],
        *,
        again: bool,
    ) -> Iterator[FindingUpdate]:
        """To be given every frame in order, also those with no `lattices`. The `remembered` faults move to the map."""
        backlog, tracks, self.drafts = WaitingSights(transaction, self._site), self._tracker.follow(view, lattices), []
        waiting, overview = backlog.waiting, view.result.found.overview
        if lattices and overview and self._thinning.counts(view, self._tracker.travelled):
            waiting.survey = max(waiting.survey, view.survey)
            survey = view.survey or waiting.survey  # A frame with no date is not older than what is known.
            sights = Sights(view, overview, lattices, survey, again=again)
            drafts = {sighting: self._draft(view, sighting) for sighting in view.sightings}
            tables = sights.tables(tracks, drafts)
            for sighting, draft in drafts.items():
                if sighting.is_safety and not (again or sights.places_of(sighting)):
                    LooseDangers(transaction, self._site).add(draft, survey)
            for trace, point in remembered:
                if found := sights.place_of(point):
                    tables[found[0]].known.append(_adopted(trace, found[1], transaction))
                    Memory(transaction, self._site).forget(trace)
            for table in tables:
                backlog.add(table)
            self.drafts = [draft for sighting, draft in drafts.items() if not sighting.is_mild]
        live, urgent = self._tracker.in_view, any(draft.finding.is_safety for draft in self.drafts)
        due = [
            track
            for track in backlog.tracks
            if track not in live or urgent or len(waiting.sights.get(track, ())) >= _MOST_WAITING
        ]
        if due:
            yield from self._cartographer.settle(transaction, backlog, due, live, over=False)
        backlog.save()

    def settle(self, transaction: Transaction, *, over: bool) -> Iterator[FindingUpdate]:
        backlog = WaitingSights(transaction, self._site)
        if due := backlog.tracks:
            yield from self._cartographer.settle(transaction, backlog, due, self._tracker.in_view, over=over)
        backlog.save()

    def finish(self, transaction: Transaction, alive: Callable[[], None]) -> Iterator[FindingUpdate]:
        yield from self.settle(transaction, over=True)
        backlog = WaitingSights(transaction, self._site)
        yield from self._cartographer.finish(transaction, backlog, alive)
        backlog.save()
        yield from LooseDangers(transaction, self._site).findings()

    def _draft(self, view: View, sighting: Sighting) -> Draft:
        box = sighting.graded.spot.box
        finding = thermal_finding(
            stable_id("f", view.digest, tuple(box)), view.result, sighting.graded, self._site, view.time
        )
        place = vars(self._placer.position(view, sighting))
        return Draft(finding.model_copy(update=place), Illustration.of(view.digest, view.frame, box))


def _adopted(trace: Trace, place: tuple[int, int], transaction: Transaction) -> Known:
    held = transaction.get(FINDINGS, trace.id)
    return Known(
        trace.id,
        [place],
        is_run=trace.pattern == Pattern.STRING,
        is_small=trace.pattern in SMALL,
        grades={} if not held or held.trend is Trend.WITHDRAWN else trace.grades,
        counted={trace.survey: held.sightings if held else 0},
        survey=trace.survey,
    )
