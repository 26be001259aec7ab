"""A survey, a frame at a time. Frames that show tables go to the map, and close-ups are matched by picture."""

import math
from collections.abc import Iterator
from datetime import datetime

from firmware.config import Config
from firmware.thermal.findings import FindingUpdate
from firmware.thermal.map.by_picture.matcher import Matcher
from firmware.thermal.map.by_picture.merging import Merger
from firmware.thermal.map.cartographer import Cartographer
from firmware.thermal.map.circumstances import log_of, note_inspection, stated_in
from firmware.thermal.map.dating import date_view
from firmware.thermal.map.layout import load_layout
from firmware.thermal.map.logbook import cart_stop, note_coverage
from firmware.thermal.map.mapper import Mapper
from firmware.thermal.map.placing import Placer
from firmware.thermal.map.tables.sights import frame_lattices
from firmware.thermal.map.verdicts.findings import ShowsPlants
from firmware.thermal.map.view import View
from sync import Transaction

_MAPPED = "m"  # Among a frame's outcomes. Frames that a release without a map inspected can be given again.


class Surveyor:
    """All that it must not forget is in the store, so a crash or a failed transaction leaves nothing half done."""

    def __init__(self, config: Config, shows_plants: ShowsPlants) -> None:
        layout, self._site, self._grid = load_layout(config), config.site.name, config.detection.grid
        placer, self._route = Placer(config.layout.gps_error, layout), layout if config.layout.cart else None
        self.stated = stated_in(config)
        self._matcher, self._cartographer = Matcher(config, placer), Cartographer(config, layout, shows_plants)
        self.mapper = Mapper(self._site, config.layout.gps_error, placer, self._cartographer)

    def add(self, transaction: Transaction, view: View, now: datetime) -> Iterator[FindingUpdate]:
        """The findings that the frame changes, for the caller to store one by one in the same transaction."""
        verdict, self.mapper.drafts = view.result.verdict, []
        if any(refusal.code == "not_thermal" for refusal in verdict.refusals):
            return  # The colour photo that a drone takes beside each thermal frame.
        lattices = [] if self._grid or self._route else frame_lattices(view)
        # A live frame never comes twice, so none is remembered.
        before = [] if view.frame.live else (transaction.get_state(f"frame:{view.digest}") or "").split()
        outcomes = [view.outcome, *[_MAPPED] * bool(lattices)]
        if set(outcomes) <= set(before):
            return
        if not view.frame.live:
            transaction.set_state(f"frame:{view.digest}", " ".join(dict.fromkeys(before + outcomes)))
        date_view(transaction, view, self._site, now)
        count = math.prod(self._grid or (1, 1))
        parts = cart_stop(transaction, view, self._route, self._site, count) if self._route else ()
        if not any(earlier[0] == view.outcome[0] for earlier in before):
            note_coverage(transaction, view, self._site, parts, self._cartographer.correction)
            if not view.frame.live and (verdict.passed or not before):
                note_inspection(transaction, log_of(view, self._site, self.stated), was_refused=bool(before))
        merger, remembered = Merger(transaction, view, self._site, again=any(each[0] == "s" for each in before)), []
        if lattices:
            remembered = self._matcher.find_again(merger, view)
        elif verdict.passed and len(parts) == count:
            self._matcher.by_name(merger, view, parts)
        elif verdict.passed:
            self._matcher.by_place(merger, view)
        yield from merger.changes.values()
        if verdict.passed:
            yield from self.mapper.add(transaction, view, lattices, remembered, again=_MAPPED in before)
