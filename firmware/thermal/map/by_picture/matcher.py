"""A frame's sightings against the faults that are remembered by picture, or by a cart's place in the layout."""

from collections.abc import Sequence

from acquisition import Part
from firmware.config import Config, Trigger
from firmware.thermal.map.by_picture import absence
from firmware.thermal.map.by_picture.following import Follower
from firmware.thermal.map.by_picture.memory import Trace
from firmware.thermal.map.by_picture.merging import Merger
from firmware.thermal.map.by_picture.registration import Expected, expect, pair
from firmware.thermal.map.ground import Points, gps_reach
from firmware.thermal.map.placing import Place, Placer
from firmware.thermal.map.view import Sighting, View
from vision import Pattern


class Matcher:
    def __init__(self, config: Config, placer: Placer) -> None:
        self._placer, self._follower = placer, Follower()
        self._by_button, self._reach = config.camera.trigger is Trigger.BUTTON, gps_reach(config.layout.gps_error)
        self._grid = config.detection.grid or (1, 1)

    def by_place(self, merger: Merger, view: View) -> None:
        expected = self._expected(merger.memory.near(view, self._reach), view)
        known = pair(expected, view.sightings, view)
        fresh = [sighting for sighting in view.sightings if sighting not in known]
        reflections: list[Sighting] = []
        for one in expected:
            if any(one.trace is trace for trace in known.values()):
                continue
            if view.survey > one.trace.survey:
                if absence.is_clean(one, view):
                    merger.clean(one.trace)
            elif view.survey == one.trace.survey and absence.has_left(one, view):
                moved = absence.moved_with_camera(one.trace, view, fresh)
                merger.left(one.trace, bool(moved))
                reflections += moved
        for sighting in view.sightings:
            trace = known.get(sighting)
            if not sighting.is_mild:
                trace = merger.sighted(sighting, trace, self._placer.place(view, sighting))
                # Remembered all the same: if it is seen there again, it is a fault after all.
                if sighting in reflections and not sighting.is_safety:
                    merger.withdraw(trace)
            if trace and not (view.frame.live and self._by_button):
                self._follower.note(trace, sighting, view)

    def by_name(self, merger: Merger, view: View, parts: Sequence[Part]) -> None:
        for part in parts:
            sightings = [sighting for sighting in view.sightings if part is parts[self._place_in_grid(view, sighting)]]
            trace = next(iter(merger.memory.on_module(part.name)), None)
            if trace and not sightings and not view.result.unseen:
                merger.clean(trace)
            for sighting in sightings:
                if not sighting.is_mild:
                    trace = merger.sighted(sighting, trace, Place.on(part), part.name)

    def find_again(self, merger: Merger, view: View) -> list[tuple[Trace, Points]]:
        """For a frame that goes to the map: the remembered faults in it, each with its point on the plane."""
        expected = [one for trace in merger.memory.near(view, self._reach) if (one := expect(trace, view, self._reach))]
        points = {trace.id: sighting.point for sighting, trace in pair(expected, view.sightings, view).items()}
        for one in expected:
            if one.trace.id not in points and view.survey > one.trace.survey and absence.is_clean(one, view):
                merger.clean(one.trace)
            if one.sure:
                points.setdefault(one.trace.id, one.places[0])
        return [(one.trace, points[one.trace.id]) for one in expected if one.trace.id in points]

    def _expected(self, traces: list[Trace], view: View) -> list[Expected]:
        if view.is_bare:
            return self._follower.expect(traces, view)
        # Matching is the costly part. With nothing warm in view, it is needed only for faults still in question.
        wanted = [trace for trace in traces if view.sightings or not trace.steady or view.survey > max(trace.grades)]
        return [one for trace in wanted if (one := expect(trace, view, self._reach))]

    def _place_in_grid(self, view: View, sighting: Sighting) -> int:
        """Up each column, from left to right, as the layout's modules run."""
        (rows, columns), (width, height), box = self._grid, view.projection.size, sighting.graded.spot.box
        x, y = (box.x + 1, box.y + 1) if sighting.graded.spot.pattern is Pattern.STRING else box.centre
        return min(int(x / width * columns), columns - 1) * rows + max(rows - 1 - int(y / height * rows), 0)
