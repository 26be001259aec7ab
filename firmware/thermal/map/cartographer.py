"""From waiting sights to the map, its names and its findings."""

from collections.abc import Callable, Collection, Iterator

import numpy as np

from firmware.config import Config
from firmware.records import fact
from firmware.thermal.findings import FindingUpdate
from firmware.thermal.map.layout import Layout
from firmware.thermal.map.names.aligning import Aligner
from firmware.thermal.map.names.counting import Counting
from firmware.thermal.map.names.naming import Naming
from firmware.thermal.map.names.rows import Span, name_in_rows
from firmware.thermal.map.publishing import publish, publish_picture, retire
from firmware.thermal.map.tables.atlas import Atlas
from firmware.thermal.map.tables.backlog import WaitingSights
from firmware.thermal.map.tables.drift import Drift
from firmware.thermal.map.tables.settling import Settler
from firmware.thermal.map.tables.table import SeenTable
from firmware.thermal.map.verdicts.findings import ShowsPlants, table_findings
from sync import Transaction

_AROUND = 20.0  # Metres.
_ON_TOP = 1.0  # Metres. The middle of the next row is farther from a table's edge.


class Cartographer:
    """The caller stores the findings that it is given, and saves the backlog, in the same transaction."""

    def __init__(self, config: Config, layout: Layout | None, shows_plants: ShowsPlants) -> None:
        self._site, self._gps_error, self._shows_plants = config.site.name, config.layout.gps_error, shows_plants
        self._azimuth = 180 if config.array.azimuth is None else config.array.azimuth
        self._layout, self._drift = layout if layout and layout.ground else None, Drift(self._gps_error)
        self._aligner = Aligner(self._layout, self._gps_error) if self._layout else None
        self.correction = np.zeros(2)  # Metres from the GPS to the map, or to the layout, when last measured.

    def settle(
        self,
        transaction: Transaction,
        backlog: WaitingSights,
        tracks: Collection[str],
        live: Collection[str],
        *,
        over: bool,
    ) -> Iterator[FindingUpdate]:
        """Put these tracks on the map. Those that are `live` may go on, unless their pass is `over`."""
        atlas, waiting = Atlas(transaction, self._site), backlog.waiting
        settler = Settler(atlas, backlog, self._drift, () if over else live)
        for track in tracks:
            if table := atlas.get(waiting.tables.get(track, "")):
                settler.hold(table)
        settler.gather(backlog.take(tracks))
        settler.join()
        settler.forget_tracks({*live, *waiting.sights})
        for table in settler.touched.values():
            if table.doubted or not table.name or (self._layout and not table.to_layout):
                atlas.leave_unfinished(table)
            yield from self._conclude(transaction, atlas, table, passing=bool(table.tracks) and not over)
            self.correction = np.add(table.correction, table.to_layout or (0, 0))
        for gone, kept in settler.merged.items():
            retire(transaction, gone, kept)
        atlas.save()

    def finish(
        self, transaction: Transaction, backlog: WaitingSights, alive: Callable[[], None]
    ) -> Iterator[FindingUpdate]:
        """With all the flight's tables to go by: try the doubtful joins again, and give the names."""
        atlas, waiting, layout = Atlas(transaction, self._site, alive), backlog.waiting, self._layout
        digest, numbers = layout.digest if layout else "", atlas.take_unfinished()
        for table in atlas.numbered(numbers):
            if table.doubted and table.shape.ground:
                waiting.tables[table.id] = table.id
                yield from self.settle(transaction, backlog, [table.id], list(waiting.tables), over=True)
                del waiting.tables[table.id]
        numbers, spans = sorted({*numbers, *atlas.take_unfinished()}), []
        if digest != waiting.layout:
            numbers, waiting.layout = list(range(1, atlas.count + 1)), digest
        for table in atlas.numbered(numbers):
            if not table.name and table.shape.ground and _is_a_table(atlas, table):
                spans.append(Span.of(table.id, Counting(table, self._azimuth), table.shape.ground))
        names = name_in_rows(transaction, self._site, spans) if spans else {}
        if self._aligner:
            self._aligner.align(atlas, numbers)
        for table in atlas.numbered(numbers):
            table.name = names.get(table.id, table.name)
            yield from self._conclude(transaction, atlas, table, passing=False)

    def _conclude(
        self, transaction: Transaction, atlas: Atlas, table: SeenTable, *, passing: bool
    ) -> Iterator[FindingUpdate]:
        if not (table.name or table.shape.ground) and (
            table.is_credible or any(each.drafts for each in table.visits.values())
        ):
            table.name = (fact("table_number", number=atlas.next_name()),)
        table.to_layout = None
        overlay = self._aligner.overlay(atlas, table) if self._aligner else None
        naming = Naming(table, Counting(table, self._azimuth), overlay, self._gps_error)
        yield from table_findings(transaction, table, naming, self._shows_plants, passing=passing)
        if table.is_surely_pv:
            publish(transaction, self._site, table, naming)
            if not passing:
                publish_picture(transaction, table, naming)
        atlas.put(table)


def _is_a_table(atlas: Atlas, table: SeenTable) -> bool:
    around = [each for each in atlas.near(table, _AROUND) if each.is_surely_pv]
    if any(_is_a_piece(table, each) for each in around):
        return False
    if table.is_surely_pv or not table.is_credible:
        return table.is_surely_pv
    areas = [abs(np.linalg.det(each.shape.steps)) for each in around]
    return bool(abs(np.linalg.det(table.shape.steps)) > min(areas, default=0) / 2)


def _is_a_piece(table: SeenTable, other: SeenTable) -> bool:
    """One that lies on a larger table is a part of it, though nothing told which part. It must not count as a row."""
    own, theirs = table.shape, other.shape
    if own.closed.all() or not theirs.ground or 2 * len(own.modules) > len(theirs.modules):
        return False
    place = theirs.place_of(own.centre + own.offset_from(theirs.ground))
    beyond = np.maximum(place - theirs.box[1] - 0.5, theirs.box[0] - 0.5 - place).clip(0)
    return bool(beyond[theirs.long] == 0 and np.hypot(*beyond @ theirs.steps) < _ON_TOP)
