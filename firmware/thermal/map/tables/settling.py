"""Putting tables that have been passed on the map."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from firmware.thermal.map.tables.atlas import Atlas
from firmware.thermal.map.tables.backlog import WaitingSights
from firmware.thermal.map.tables.drift import Drift
from firmware.thermal.map.tables.fitting import SURE
from firmware.thermal.map.tables.joining import Join, Joiner
from firmware.thermal.map.tables.places import Recount
from firmware.thermal.map.tables.table import SeenTable

# The share of the known correction that a new table gets. All of it would keep the first line's error for ever, and
# add an error of the height from row to row.
_CARRIED = 0.75
_NEIGHBOURHOOD = 20.0  # Metres.


class Settler:
    """For one round. `touched` are then the tables that changed, and `merged` the ids that are now another table's."""

    def __init__(self, atlas: Atlas, backlog: WaitingSights, drift: Drift, passing: Collection[str]) -> None:
        self._passing = set(passing)  # Tracks that are still in view.
        self._atlas, self._waiting, self._drift, self._joiner = atlas, backlog.waiting, drift, Joiner(drift)
        self.touched: dict[str, SeenTable] = {}
        self.merged: dict[str, str] = {}

    def gather(self, sights: Iterable[SeenTable]) -> None:
        """Sights that share a track are one table."""
        for sight in sights:
            table = sight
            for track in list(sight.tracks):
                held = self._get(self._waiting.tables.get(track, ""))
                if held and held.id != table.id and track in held.tracks:
                    move = table.tracks[track].undone().then(held.tracks[track])
                    east, north = (new - old for new, old in zip(held.correction, table.correction, strict=True))
                    table = self._merge(table, held, move, (east, north))
            self.hold(table)

    def hold(self, table: SeenTable) -> None:
        self.touched[table.id] = table
        self._waiting.tables |= dict.fromkeys(table.tracks, table.id)

    def join(self) -> None:
        """The surest join comes first, since it tells the GPS's error for the others."""
        left = [each.id for each in self.touched.values() if each.doubted]
        for table in self.touched.values():
            if not table.doubted:
                self._atlas.put(table)
        while left:
            joins = {each: self._best(self.touched[each]) for each in left}
            sure = [each for each in left if joins[each].other and joins[each].is_sure]
            if not sure:
                break
            # One such join says enough of the GPS, so the rest are judged once more and then made together.
            for table_id in sorted(sure, key=lambda each: -joins[each].lead):
                if table_id in self.touched and table_id in left:
                    left = self._join_all(self.touched[table_id], left)
        for table_id in left:
            self._file(self.touched[table_id], joins[table_id])

    def forget_tracks(self, live: Collection[str]) -> None:
        self._waiting.tables = {track: each for track, each in self._waiting.tables.items() if track in live}
        for table in self.touched.values():
            table.tracks = {track: move for track, move in table.tracks.items() if track in live}

    def _join_all(self, table: SeenTable, left: list[str]) -> list[str]:
        """One pass can join several parts that the map held apart."""
        join, first = self._best(table), table.id
        if not (join.other and join.is_sure):
            return left
        while join.other and join.is_sure:
            table = self._merge(table, join.other, join.move, join.correction if table.shape.ground else (0, 0))
            self.hold(table)
            self._atlas.put(table)
            self._drift.note(table.seconds, table.correction)
            join = self._best(table)
        table.doubted = not table.shape.closed.all()
        return [each for each in left if each in self.touched and each not in (first, table.id)]

    def _best(self, table: SeenTable) -> Join:
        near = self._atlas.near(table, max(self._drift.reach, _NEIGHBOURHOOD))
        others = [self.touched.get(each.id, each) for each in near]
        # Two tables that each have a sure place on the map are two, however alike they look.
        others = [each for each in others if (each.doubted or table.doubted) and each.is_credible >= table.is_credible]
        join = self._joiner.best(table, others)
        # A join cannot be undone, so it takes more while further views are to come.
        return replace(join, lead=join.lead - SURE) if self._passing.intersection(table.tracks) else join

    def _file(self, table: SeenTable, join: Join) -> None:
        table.doubted = not (join.is_sure and table.shape.closed.all())
        if not table.number and table.shape.ground:
            east, north = (_CARRIED * self._drift.likeliest(table.seconds)).tolist()
            table = self.touched[table.id] = table.corrected((east, north))
        self._atlas.put(table)

    def _merge(self, table: SeenTable, other: SeenTable, move: Recount, correction: tuple[float, float]) -> SeenTable:
        """`move` and `correction` lay the first on the other. The one that was on the map first keeps its count."""
        kept, gone = other, table.moved(move).corrected(correction)
        if table.number and not 0 < other.number < table.number:
            kept, gone = table, other.moved(move.undone()).corrected((-correction[0], -correction[1]))
        self.touched.pop(gone.id, None)
        if gone.number:
            self._atlas.remove(gone)
            self.merged[gone.id] = kept.id
        total = kept + gone
        latest = table if kept is table else gone
        return replace(total, seconds=latest.seconds, correction=latest.correction)

    def _get(self, table_id: str) -> SeenTable | None:
        return self.touched.get(table_id) or self._atlas.get(table_id)
