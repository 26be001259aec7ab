"""One table's names and positions. A layout's names win over the map's own."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from firmware.records import Ring, fact, place_name
from firmware.thermal.map.ground import Pair
from firmware.thermal.map.names.counting import Counting
from firmware.thermal.map.names.overlay import Overlay
from firmware.thermal.map.placing import CONFIDENT, Place
from firmware.thermal.map.tables.places import Cell
from firmware.thermal.map.tables.table import SeenTable

_AIM_ERROR, _LAYOUT_ERROR = 0.7, 0.3  # Metres: beside the GPS's own error, and what is left on a layout.


class Naming:
    def __init__(self, table: SeenTable, counting: Counting, overlay: Overlay | None, gps_error: float) -> None:
        self.counting, self._table, self._overlay = counting, table, overlay
        self._error = _LAYOUT_ERROR if table.to_layout else math.hypot(gps_error, _AIM_ERROR)
        whole = self._in_layout(table.shape.modules.tolist(), (0, 0))
        self.facts, self.row = table.name, None
        if whole and (name := whole.table or whole.module or _row_name(whole, table)):
            self.facts, self.row = (fact("named_table", name=name),), whole.row
        elif whole and table.name:  # It is one of the layout's tables, and the map's rows are not the layout's.
            self.facts = (fact("table_number", number=table.number),)
        elif table.name and table.shape.ground:
            self.row = f"{table.name[0].values['number']:.0f}"
        self.name = place_name(self.facts) if self.facts else None

    def ring(self, metres: ArrayLike) -> Ring:
        ground = self._table.shape.ground
        return ground.ring(np.add(metres, self._table.to_layout or (0, 0))) if ground else ()

    def place(self, places: Sequence[Cell], within: Pair) -> Place:
        """Of one module, or of a run. It has no position if the table has none."""
        own = self._on_map(places)
        if not (points := self.ring([self._table.shape.position(np.mean(places, axis=0) + within)])):
            return own
        first = min(places, key=self.counting.move.of_cell)
        named, whole = self._in_layout([first], points[0]), self._in_layout(places, points[0])
        if not (named and whole):
            return replace(own, longitude=points[0][0], latitude=points[0][1], uncertainty=round(self._error, 1))
        named = replace(named, string=whole.string, unit=whole.unit, table=named.table or self.name)
        if named.module and named.module == self._on_map([first]).module:  # The layout is this map, given back.
            return replace(named, module=own.module, place_facts=own.place_facts)
        if not named.module or named.column:
            return named
        named = replace(named, column=own.column, tier=named.tier or own.tier)
        if named.module != self.name:
            return named
        # The layout draws whole tables, and the map counts along them.
        return replace(named, module=own.module, candidates=own.candidates, place_facts=own.place_facts)

    def _on_map(self, places: Sequence[Cell]) -> Place:
        column, tier = self.counting.of(places)
        place = Place(row=self.row, table=self.name, column=column.number, tier=tier.number)
        if not self.facts:
            return place
        facts = (*self.facts, *column.words, *tier.words)
        module = place_name(facts) if column.is_exact and tier.is_exact else None
        candidates = () if column.number and tier.number else (place_name(facts),)
        return replace(place, module=module, candidates=candidates, place_facts=facts)

    def _in_layout(self, places: Sequence[Cell], degrees: Pair) -> Place | None:
        odds = self._overlay.odds(places) if self._overlay else {}
        return Place.among(degrees, self._error, odds) if sum(odds.values()) > 1 - CONFIDENT else None


def _row_name(place: Place, table: SeenTable) -> str | None:
    """For a layout that names rows and no tables."""
    if not place.row:
        return None
    return ", ".join(filter(None, (place.block, f"row {place.row}"))) + place_name(table.name[1:])
