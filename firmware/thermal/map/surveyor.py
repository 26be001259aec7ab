"""A survey, a frame at a time."""

import math

from acquisition import Part
from firmware.config import Config, Trigger
from firmware.records import stable_id
from firmware.thermal.map import trend
from firmware.thermal.map.following import Follower
from firmware.thermal.map.layout import load_layout
from firmware.thermal.map.logbook import cart_stop, note_coverage
from firmware.thermal.map.memory import Trace
from firmware.thermal.map.merging import FindingUpdate, Merger, is_safety
from firmware.thermal.map.placing import Place, Placer
from firmware.thermal.map.registration import Expected, expect, gps_reach, pair
from firmware.thermal.map.view import Sighting, View
from firmware.thermal.pipeline import FrameResult
from sync import Transaction
from vision import Pattern


class Surveyor:
    """All that it must not forget is in the store, so a crash or a failed transaction leaves nothing half done."""

    def __init__(self, config: Config) -> None:
        self._site, self._zone = config.site.name, config.site.zone
        layout = load_layout(config)
        self._placer, self._route = Placer(config, layout), layout if config.layout.cart else None
        self._follower, self._by_button = Follower(), config.camera.trigger is Trigger.BUTTON
        self._grid = config.detection.grid or (1, 1)
        self._reach = gps_reach(config.layout.gps_error)

    def add(self, transaction: Transaction, result: FrameResult) -> list[FindingUpdate]:
        """Returns the findings that the frame changes, for the caller to store in the same transaction."""
        if any(refusal.code == "not_thermal" for refusal in result.verdict.refusals):
            return []  # The colour photo that a drone takes beside each thermal frame.
        view = View(result, self._zone)
        self._placer.follow(view)
        before, outcome = self._recall(transaction, view), _outcome(result)
        if outcome in before:
            return []
        if not view.frame.live:
            transaction.set_state(f"frame:{view.digest}", " ".join([*before, outcome]))
        parts = cart_stop(transaction, view, self._route, self._site, math.prod(self._grid)) if self._route else ()
        if not any(earlier[0] == outcome[0] for earlier in before):
            note_coverage(transaction, view, self._site, parts, self._placer.correction())
        if not result.verdict.passed:
            return []
        merger = Merger(transaction, view, self._site, again=any(earlier[0] == "s" for earlier in before))
        if len(parts) == math.prod(self._grid):
            self._merge_by_name(merger, view, parts)
        else:
            self._merge_by_place(merger, view)
        return list(merger.changes.values())

    def _recall(self, transaction: Transaction, view: View) -> list[str]:
        """What came of this frame before. A live frame never comes twice, so none is remembered."""
        return [] if view.frame.live else (transaction.get_state(f"frame:{view.digest}") or "").split()

    def _merge_by_place(self, merger: Merger, view: View) -> None:
        expected = self._expected(merger.memory.near(view, self._reach), view)
        known = pair(expected, view.sightings, view)
        fresh = [sighting for sighting in view.sightings if sighting not in known]
        reflections: list[Sighting] = []
        for one in expected:
            if any(one.trace is trace for trace in known.values()):
                continue
            if view.survey > one.trace.survey:
                if trend.is_clean(one, view):
                    merger.clean(one.trace)
            elif view.survey == one.trace.survey and trend.has_left(one, view):
                moved = trend.moved_with_camera(one.trace, view, fresh)
                merger.left(one.trace, bool(moved))
                reflections += moved
        for sighting in view.sightings:
            trace = known.get(sighting)
            if not sighting.is_mild:
                trace = merger.sighted(sighting, trace, self._placer.place(view, sighting))
                # Remembered all the same: if it is seen there again, it is a fault after all.
                if sighting in reflections and not is_safety(sighting):
                    merger.withdraw(trace)
            if trace and not (view.frame.live and self._by_button):
                self._follower.note(trace, sighting, view)

    def _expected(self, traces: list[Trace], view: View) -> list[Expected]:
        if view.is_bare:
            return self._follower.expect(traces, view)
        # Matching is the costly part. With nothing warm in view, it is needed only for faults still in question.
        wanted = [trace for trace in traces if view.sightings or not trace.steady or view.survey > max(trace.grades)]
        return [one for trace in wanted if (one := expect(trace, view, self._reach))]

    def _merge_by_name(self, merger: Merger, view: View, parts: tuple[Part, ...]) -> None:
        for part in parts:
            sightings = [sighting for sighting in view.sightings if part is parts[self._place_in_grid(view, sighting)]]
            trace = next(iter(merger.memory.on_module(part.name)), None)
            if trace and not sightings and not view.result.unseen:
                merger.clean(trace)
            for sighting in sightings:
                if not sighting.is_mild:
                    trace = merger.sighted(sighting, trace, Place.on(part), part.name)

    def _place_in_grid(self, view: View, sighting: Sighting) -> int:
        """Up each column, from left to right, as the layout's modules run."""
        (rows, columns), (width, height), box = self._grid, view.projection.size, sighting.graded.spot.box
        x, y = (box.x + 1, box.y + 1) if sighting.graded.spot.pattern is Pattern.STRING else box.centre
        return min(int(x / width * columns), columns - 1) * rows + max(rows - 1 - int(y / height * rows), 0)


def _outcome(result: FrameResult) -> str:
    """Starts with `s` if the frame was seen, and `r` if refused. New settings can give a frame a new outcome."""
    spots = [(tuple(graded.spot.box), graded.severity.iec_class) for graded in result.hotspots]
    return stable_id("s", spots, result.verdict.irradiance is None) if result.verdict.passed else "r"
