"""What a collector tells one card about the records of one commit."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

from sync import wire
from sync.wire import Behind, Changes, Message, Receipt, Receipts

_Item = TypeVar("_Item")


@dataclass
class Replies:
    receipts: list[Receipt] = field(default_factory=list)
    behind: list[Behind] = field(default_factory=list)
    pieces: dict[str, int] = field(default_factory=dict)

    def messages(self, device: str, card: str | None, largest: int) -> Iterator[Message]:
        """Each of at most `largest` bytes."""
        receipts = _fitting(self.receipts, lambda some: Receipts(card=card, receipts=some), largest)
        pieces = _fitting(
            [*self.pieces.items()], lambda some: Receipts(card=card, receipts=[], pieces=dict(some)), largest
        )
        yield from (Message(wire.receipts_topic(device), each) for each in (*receipts, *pieces))
        for each in _fitting(self.behind, lambda some: Changes(card=card, behind=some), largest):
            yield Message(wire.changes_topic(device), each)


def _fitting(items: list[_Item], wrap: Callable[[list[_Item]], wire.Payload], largest: int) -> list[bytes]:
    if not items:
        return []
    if len(payload := wrap(items).encode()) <= largest or len(items) == 1:
        return [payload]
    count = max(len(items) * largest // len(payload) * 9 // 10, 1)
    return [each for at in range(0, len(items), count) for each in _fitting(items[at : at + count], wrap, largest)]
