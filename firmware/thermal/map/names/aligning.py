"""How far each part of the map lies from the user's layout."""

from collections.abc import Iterable

import numpy as np

from firmware.thermal.map.layout import Layout
from firmware.thermal.map.names.overlay import Overlay
from firmware.thermal.map.placing import CONFIDENT
from firmware.thermal.map.tables.atlas import Atlas
from firmware.thermal.map.tables.drift import Drift
from firmware.thermal.map.tables.table import SeenTable

_NEIGHBOURS = 15.0  # Metres within which the map lies off the layout by about the same.
_BEYOND_DOUBT = 0.995  # More than GPS alone ever gives between like rows.


class Aligner:
    def __init__(self, layout: Layout, gps_error: float) -> None:
        self._layout, self._gps_error = layout, gps_error

    def overlay(
        self, atlas: Atlas, table: SeenTable, chance: float = CONFIDENT, *, alone: bool = False
    ) -> Overlay | None:
        """Also notes in the table how far it lies from the layout, if that has this chance."""
        if not table.shape.ground:
            return None
        drift = Drift(self._gps_error, against_layout=True)
        if not alone and (known := [each.to_layout for each in atlas.near(table, _NEIGHBOURS) if each.to_layout]):
            east, north = np.median(known, axis=0).tolist()
            drift.note(None, (east, north))
        overlay = Overlay(self._layout, table.shape, table.shape.ground, drift)
        table.to_layout = overlay.correction(chance)
        return overlay

    def align(self, atlas: Atlas, numbers: Iterable[int]) -> None:
        """An inner row fits the layout as well as the next one does. An outer row settles that, and so on inwards."""
        unsure = []
        for table in atlas.numbered(numbers):
            self.overlay(atlas, table, _BEYOND_DOUBT, alone=True)
            atlas.put(table)
            unsure += [table.id] * (not table.to_layout)
        for needs_neighbour in (True, False):
            while len(left := [each for each in unsure if not self._settles(atlas, each, needs_neighbour)]) < len(
                unsure
            ):
                unsure = left[::-1]

    def _settles(self, atlas: Atlas, table_id: str, needs_neighbour: bool) -> bool:
        table = atlas.get(table_id)
        if table and (not needs_neighbour or any(each.to_layout for each in atlas.near(table, _NEIGHBOURS))):
            self.overlay(atlas, table)
            atlas.put(table)
        atlas.save()
        return not table or table.to_layout is not None
