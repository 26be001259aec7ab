"""Sights that wait until their table has been passed. They are in the store, so a power cut loses none."""

from collections.abc import Collection, Iterator

from pydantic import BaseModel

from firmware.thermal.map.tables.atlas import from_text, to_text
from firmware.thermal.map.tables.table import SeenTable
from sync import Transaction


class _Waiting(BaseModel):
    sights: dict[str, list[str]] = {}  # Their ids, by track.
    tables: dict[str, str] = {}  # The table that a track's earlier sights went to.
    layout: str = ""  # A digest of the layout that the names are from.
    survey: str = ""  # The latest.


class WaitingSights:
    """For one transaction."""

    def __init__(self, transaction: Transaction, site: str | None) -> None:
        self._transaction, self._key = transaction, f"map-backlog:{site or ''}"
        self._stored = transaction.get_state(self._key) or _Waiting().model_dump_json()
        self.waiting = _Waiting.model_validate_json(self._stored)

    @property
    def tracks(self) -> list[str]:
        return list(dict.fromkeys([*self.waiting.tables, *self.waiting.sights]))

    def add(self, sight: SeenTable) -> None:
        self._transaction.set_state(f"sight:{sight.id}", to_text(sight))
        self.waiting.sights.setdefault(next(iter(sight.tracks)), []).append(sight.id)

    def take(self, tracks: Collection[str]) -> Iterator[SeenTable]:
        for track in [each for each in self.waiting.sights if each in tracks]:
            for sight_id in self.waiting.sights.pop(track):
                if text := self._transaction.get_state(f"sight:{sight_id}"):
                    self._transaction.set_state(f"sight:{sight_id}", None)
                    yield from_text(text)

    def save(self) -> None:
        if (text := self.waiting.model_dump_json()) != self._stored:
            self._transaction.set_state(self._key, text)
