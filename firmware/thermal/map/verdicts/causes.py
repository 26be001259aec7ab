"""Whether a warm place is the module's own fault, or the work of weeds, dirt or shade.

No single sign is enough. The classifier takes most patchworks for plants, and a green field is beside every edge.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from firmware.records import DIRT, OUTSIDE_CAUSES, SHADE, WEEDS
from firmware.thermal.map.names.counting import Counting
from firmware.thermal.map.tables.places import Cell, Recount
from firmware.thermal.map.verdicts.agreement import Agreed
from vision import Pattern

_OWN_FAULTS = ("Cell", "Diode", "Diode-Multi", "Hot-Spot", "Offline-Module")
_NEVER_OUTSIDE = (Pattern.STRING, Pattern.MODULE, Pattern.JUNCTION_BOX)
# How far towards the table's edge its centre must lie, in modules: a spot's, and that of a wider pattern's box.
_SMALL_AT_EDGE, _WIDE_AT_EDGE = 0.2, 0.05
_NEIGHBOURS = 2  # Columns over which one stand of weeds spreads.
_SIGNS_NEEDED = 2
_MOST_VIEWS, _FEWEST_VIEWS = 2 / 3, 3  # For the classifier alone.


class TableFaults:
    """All the faults of a table, in one survey."""

    def __init__(self, faults: Sequence[Agreed], counting: Counting) -> None:
        self._counting = counting
        self._at_edge = [counting.move.of_cell(each.places[0]) for each in faults if self._is_at_edge(each)]

    def outside_cause(self, fault: Agreed, green: bool | None) -> str | None:
        """`green` is whether the colour photo shows plants there."""
        if fault.is_run or fault.pattern in _NEVER_OUTSIDE:
            return None
        labels = [each.label for each in fault.spottings if each.label]
        outside = Counter(label for label in labels if label in OUTSIDE_CAUSES)
        likeliest = max(outside, key=outside.__getitem__, default=None)
        place, at_edge = self._counting.move.of_cell(fault.places[0]), self._is_at_edge(fault)
        signs = at_edge + (at_edge and bool(green)) + self._has_company(place)
        signs += (2 * outside.total() >= len(labels) > 0) - (
            2 * sum(map(_OWN_FAULTS.__contains__, labels)) > len(labels)
        )
        if signs >= _SIGNS_NEEDED:
            return WEEDS if green else likeliest or (WEEDS if green is None else DIRT)
        if fault.best.is_small and outside.total() >= max(_MOST_VIEWS * len(labels), _FEWEST_VIEWS):
            is_inner = 1 < place[1] < self._counting.shape.size[1]
            return SHADE if likeliest == WEEDS and is_inner else likeliest
        return None

    def _is_at_edge(self, fault: Agreed) -> bool:
        counting, within = self._counting, np.median([each.within for each in fault.spottings], axis=0)
        tier, up = counting.move.of_cell(fault.places[0])[1], Recount(counting.move.turns).of(within)[1]
        edge = int(up > 0)
        is_outer = tier == counting.shape.box[edge, 1] and counting.shape.closed[edge, 1]
        return bool(
            is_outer and not fault.is_run and abs(up) > (_SMALL_AT_EDGE if fault.best.is_small else _WIDE_AT_EDGE)
        )

    def _has_company(self, place: Cell) -> bool:
        return any(tier == place[1] and 0 < abs(column - place[0]) <= _NEIGHBOURS for column, tier in self._at_edge)
