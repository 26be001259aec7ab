"""A site's tables in the store, filed by place, so that a frame costs the same on a plant of any size."""

import json
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from pydantic import TypeAdapter

from firmware.thermal.map.ground import tiles
from firmware.thermal.map.tables.table import SeenTable
from sync import Transaction

_CODEC = TypeAdapter(SeenTable)
_MOST_RECENT = 8  # With no GPS, a table is compared with the last few.


def to_text(table: SeenTable) -> str:
    return _CODEC.dump_json(table, exclude_defaults=True).decode()


def from_text(text: str) -> SeenTable:
    return _CODEC.validate_json(text)


class Atlas:
    """For one transaction. What is `put` is written by `save`. Tables never leave the device in this form."""

    def __init__(self, transaction: Transaction, site: str | None, alive: Callable[[], None] = lambda: None) -> None:
        self._transaction, self._site, self._alive = transaction, site or "", alive
        self._tables: dict[str, SeenTable | None] = {}
        self._changed: set[str] = set()

    @property
    def count(self) -> int:
        return int(self._transaction.get_state(f"tables-seen:{self._site}") or 0)

    def next_name(self) -> int:
        """A number for a table with no position. Unlike `count`, it leaves out what proved to be no table."""
        number = int(self._transaction.get_state(key := f"tables-named:{self._site}") or 0) + 1
        self._transaction.set_state(key, str(number))
        return number

    def leave_unfinished(self, table: SeenTable) -> None:
        """It needs another look when the flight is over."""
        if table.number not in (numbers := self._ids("unfinished")):
            self._transaction.set_state(f"tables:{self._site}:unfinished", json.dumps([*numbers, table.number]))

    def take_unfinished(self) -> list[int]:
        numbers = self._ids("unfinished")
        self._transaction.set_state(f"tables:{self._site}:unfinished", None)
        return sorted(numbers)

    def numbered(self, numbers: Iterable[int]) -> Iterator[SeenTable]:
        """Each is saved before the next is read."""
        for each in numbers:
            if table := self.get(self._transaction.get_state(f"table-number:{self._site}:{each}") or ""):
                yield table
            self.save()

    def get(self, table_id: str) -> SeenTable | None:
        if table_id not in self._tables:
            text = self._transaction.get_state(f"table:{table_id}")
            self._tables[table_id] = from_text(text) if text else None
        return self._tables[table_id]

    def near(self, table: SeenTable, reach: float) -> list[SeenTable]:
        ids = dict.fromkeys(each for shelf in self._shelves(table, reach) for each in self._ids(shelf))
        return [other for each in ids if each != table.id and (other := self.get(each))]

    def put(self, table: SeenTable) -> None:
        if not table.number:
            table.number = self.count + 1
            self._transaction.set_state(f"tables-seen:{self._site}", str(table.number))
            self._transaction.set_state(f"table-number:{self._site}:{table.number}", table.id)
        self._tables[table.id] = table
        self._changed.add(table.id)
        for shelf in self._shelves(table, 0):
            if table.id not in (ids := self._ids(shelf)):
                ids = [*ids, table.id] if table.shape.ground else [*ids, table.id][-_MOST_RECENT:]
                self._transaction.set_state(f"tables:{self._site}:{shelf}", json.dumps(ids))

    def remove(self, table: SeenTable) -> None:
        self._tables[table.id] = None
        self._changed.add(table.id)

    def save(self) -> None:
        """Also forgets what was read, so that work on many tables takes no more memory than work on a few."""
        for table_id in self._changed:
            table = self._tables[table_id]
            self._transaction.set_state(f"table:{table_id}", to_text(table) if table else None)
        self._tables, self._changed = {}, set()
        self._alive()

    def _shelves(self, table: SeenTable, reach: float) -> Iterable[str]:
        return tiles(table.shape.ground, table.shape.outline, reach) if table.shape.ground else ["recent"]

    def _ids(self, shelf: str) -> list[Any]:
        return list(json.loads(self._transaction.get_state(f"tables:{self._site}:{shelf}") or "[]"))
