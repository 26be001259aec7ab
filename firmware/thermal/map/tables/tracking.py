"""Following tables from frame to frame. The ground says how far the camera moved, and the outlines make that exact."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np

from firmware.records import stable_id
from firmware.thermal.map.ground import Points, gps_reach
from firmware.thermal.map.tables.lattices import Lattice
from firmware.thermal.map.tables.places import Recount, turns_between
from firmware.thermal.map.view import View
from vision.matching import find_shift

Tracks = dict[str, Recount]  # How each track counts a lattice. A track is one table, for as long as it stays in view.

_PATIENCE = 2  # Frames for which a table may have no outlines.
_MODULE_HEIGHT = 0.7  # Metres: between a roof's modules and a high table's. The frames then tell the true one.
_OFF_PLACE = 0.35  # Of a module. Nearer to a half, the next module would fit as well.
_AGREED = 0.7  # Of the modules that two frames share.
_FEWEST_MODULES = 6  # To tell a turn by.
_MOST_STRETCH = 0.1  # More than this is another kind of module.
_LEARNING = 0.25  # The weight of one frame in how high the modules stand.
_EXACT_GPS = 0.15  # Metres.
_STREAM_GAP = 0.5  # Seconds within which a camera keeps its speed.


@dataclass(frozen=True, eq=False)
class _Followed:
    track: str
    lattice: Lattice
    age: int = 0


class Tracker:
    """It remembers only the last frames, and not across a restart. Joining mends a track that breaks."""

    def __init__(self, gps_error: float) -> None:
        self._gps_error = gps_error
        self._before: View | None = None
        self._followed: list[_Followed] = []
        self._last_shift, self._last_gap = np.zeros(2), 0.0
        self._nearness: float | None = None  # Modules stand above the ground, so they move this many times as far.
        self.travelled = np.zeros(2)  # In spans of a frame.

    @property
    def in_view(self) -> set[str]:
        return {each.track for each in self._followed}

    def follow(self, view: View, lattices: list[Lattice]) -> list[Tracks]:
        """For each lattice, the tracks that it continues, or a new one."""
        change = _turn_and_stretch([each.lattice for each in self._followed], lattices)
        ground = self._ground_shift(self._before, view, change) if self._before and self._followed else None
        height = view.projection.height if view.projection.metric else None
        nearness = self._nearness or (1 + _MODULE_HEIGHT / height if height else 1)
        shift = np.zeros(2) if ground is None else ground * nearness
        old = [] if ground is None else [_laid(each, change, -shift) for each in self._followed]
        links = [_links(lattice, old) for lattice in lattices]
        misses = [miss for each in links for _, _, miss in each]
        if misses and ground is not None:
            shift = shift + (miss := np.median(misses, axis=0))
            old = [_laid(each, np.eye(2), -miss) for each in old]
            if ground @ ground > (view.span / 10) ** 2:
                self._nearness = nearness + _LEARNING * (float(shift @ ground / (ground @ ground)) - nearness)
        tracks = [
            {track: move for track, move, _ in each} or {stable_id("m", view.digest, number): Recount()}
            for number, each in enumerate(links)
        ]
        continued = {track for each in tracks for track in each}
        self._followed = [
            _Followed(track, lattice.moved(move))
            for lattice, each in zip(lattices, tracks, strict=True)
            for track, move in list(each.items())[:1]
        ] + [
            replace(each, age=each.age + 1)
            for each in old
            if each.track not in continued and _may_return(each, lattices)
        ]
        self._before, self._last_shift, self._last_gap = view, shift / nearness, _seconds_between(self._before, view)
        self.travelled = self.travelled + ((1, 0) if ground is None else shift / view.span)
        return tracks

    def _ground_shift(self, before: View, view: View, change: Points) -> Points | None:
        """How far the camera moved on the plane. None if nothing tells it to within a module."""
        old, new = before.projection, view.projection
        if (old.metric, before.camera, before.survey) != (new.metric, view.camera, view.survey):
            return None
        moved = old.ground.to_metres((new.ground.longitude, new.ground.latitude)) if old.ground and new.ground else None
        if moved is not None and not new.metric and np.hypot(*moved) > new.uncertainty(moved, self._gps_error):
            return None
        step = before.ground_step
        (one, corner), (other, other_corner) = (
            before.ground_from_above(step, change),
            view.ground_from_above(step, np.eye(2)),
        )
        if (found := find_shift(one, other)) is not None:
            shift = corner - other_corner + step * np.array(found)
            if moved is None or not new.metric or np.hypot(*(shift - moved)) < 2 * gps_reach(self._gps_error):
                return np.asarray(shift)
        if new.metric and self._gps_error < _EXACT_GPS:
            return moved
        if view.result.shift:
            centre = np.divide(new.size, 2)
            return np.asarray(old.to_plane(centre - view.result.shift) @ change - new.to_plane(centre))
        apart = _seconds_between(before, view)
        if not (view.is_stream and apart < _STREAM_GAP):
            return None
        return self._last_shift * (apart / self._last_gap if apart and self._last_gap else 1)


def _seconds_between(before: View | None, view: View) -> float:
    """0 if it is not known."""
    if before is None or before.seconds is None or view.seconds is None:
        return 0
    return abs(view.seconds - before.seconds)


def _turn_and_stretch(old: list[Lattice], new: list[Lattice]) -> Points:
    """What errors of the compass and the height did between two frames, as a matrix. The modules' sides tell it."""
    if min(sum(len(each.members) for each in frame) for frame in (old, new)) < _FEWEST_MODULES:
        return np.eye(2)
    before, now = (Lattice.joined(frame).steps @ (1, 1j) for frame in (old, new))
    turn = np.angle((now**4).sum() / (before**4).sum()) / 4
    stretch = np.sqrt(np.median(np.abs(now.prod(axis=1))) / np.median(np.abs(before.prod(axis=1))))
    stretch = stretch if abs(stretch - 1) < _MOST_STRETCH else 1
    return np.asarray(stretch * np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]]))


def _laid(followed: _Followed, change: Points, shift: Points) -> _Followed:
    lattice = followed.lattice
    return replace(
        followed, lattice=replace(lattice, centres=lattice.centres @ change + shift, steps=lattice.steps @ change)
    )


def _may_return(lost: _Followed, lattices: list[Lattice]) -> bool:
    """A track ends where other outlines lie on its place: a later frame could slip by a module against it."""
    taken = any((np.abs(each.locate(lost.lattice.centres)[1]).max(axis=1) < 0.5).any() for each in lattices)
    return lost.age < _PATIENCE and not taken


def _links(lattice: Lattice, old: list[_Followed]) -> list[tuple[str, Recount, Points]]:
    """The tracks whose modules lie under this lattice's, the oldest first, each with how far off they lie."""
    votes: dict[str, Counter[Recount]] = defaultdict(Counter)
    misses: dict[tuple[str, Recount], list[Points]] = defaultdict(list)
    low, high = lattice.centres.min(axis=0), lattice.centres.max(axis=0)
    reach = np.abs(lattice.steps[0]).sum(axis=0)
    for followed in old:
        known = followed.lattice
        if ((known.centres.max(axis=0) < low - reach) | (known.centres.min(axis=0) > high + reach)).any():
            continue
        nearest, apart = known.locate(lattice.centres)
        turn = Recount(turns_between(lattice.steps[0, 0], known.steps[0]))
        shifts = known.places[nearest] - turn.of(lattice.places)
        under = np.abs(apart).max(axis=1) < 0.5
        for shift, miss in zip(shifts[under].tolist(), (known.centres[nearest] - lattice.centres)[under], strict=True):
            move = Recount(turn.turns, (shift[0], shift[1]))
            votes[followed.track][move] += 1
            misses[followed.track, move].append(miss)
    links = []
    for track, counts in votes.items():
        [(move, count)] = counts.most_common(1)
        miss = np.median(misses[track, move], axis=0)
        on_place = np.abs(miss @ np.linalg.inv(lattice.steps.mean(axis=0))).max() < _OFF_PLACE
        if on_place and count >= max(_AGREED * counts.total(), min(2, len(lattice.members))):
            links.append((track, move, miss))
    return links
