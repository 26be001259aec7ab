"""The office's half of the downlink: which changes to send to which device, and what its receipts do."""

import json
import math
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable

from sync import wire
from sync.archive import Backend, Sql
from sync.errors import log
from sync.filing import filing_name
from sync.holdings import compare
from sync.wire import Change, Changes, Message, Request

LOOK_EVERY = 1.0  # seconds between looks for changes that another process made
PAGE = 100  # changes in a message, if they fit
_UNASKED = 4 * 1024  # bytes; nothing tells how slow the device's link is


class Dispatcher:
    """Holds nothing that matters in memory, so any collector of a fleet can answer any request.

    `largest` gives the bytes that one change may take.
    """

    def __init__(self, database: Backend, largest: Callable[[], int]) -> None:
        self._database = database
        self._largest = largest
        self._offered: set[tuple[str, str | None, str]] = set()
        self._looked_at = -math.inf

    def answer(self, requests: Iterable[Request], just_sent: Collection[tuple[str, str]]) -> list[Message]:
        """Settle the receipts, compare holdings, and send each card what waits for it.

        `just_sent` has the devices and kinds of records that may have overtaken a request.
        """
        by_card = defaultdict(list)
        for request in requests:
            by_card[request.device, request.card and request.card.id].append(request)
        return [self._answer(asked, just_sent) for asked in by_card.values()]

    def hurry(self) -> None:
        """Let the next `offer` look, however recent the last one was."""
        self._looked_at = -math.inf

    def offer(self) -> list[Message]:
        """Send new changes unasked, once. A device that misses them gets them when it next asks."""
        if time.monotonic() - self._looked_at < LOOK_EVERY:
            return []
        self._looked_at = time.monotonic()
        waiting = set(self._database.query("SELECT device, card, change FROM records WHERE change IS NOT NULL"))
        messages = []
        for name, card in {(name, card) for name, card, _ in waiting - self._offered}:
            [(device,), *_] = self._database.query("SELECT device FROM cards WHERE filed_as = ?", name) or [(name,)]
            changes = Changes(card=card, changes=self._page(name, card or "", _UNASKED))
            messages.append(Message(wire.changes_topic(device), changes.encode()))
        self._offered = waiting
        return messages

    def _answer(self, asked: list[Request], just_sent: Collection[tuple[str, str]]) -> Message:
        last, card = asked[-1], asked[-1].card
        holdings = {kind: each for kind, each in last.holdings.items() if (last.device, kind) not in just_sent}
        with self._database.transaction([last.device, *(card.formerly if card else ())]) as sql:
            name = filing_name(sql, last.device, card)
            heard = time.time(), last.device, card.id if card else ""
            sql.execute("UPDATE cards SET heard = ? WHERE device = ? AND card = ?", heard)
            for request in asked:
                _settle(sql, name, request)
            resend = (
                compare(sql, name, card, last.model_copy(update={"holdings": holdings}), self._largest())
                if card
                else []
            )
        # A copy may be a second device, which must not take the changes to records that it never had.
        changes = self._page(name, card.id if card and card.is_copy else None, last.room or wire.USUAL_PAYLOAD)
        answer = Changes(card=card and card.id, token=last.token, changes=changes, resend=resend)
        return Message(wire.changes_topic(last.device), answer.encode())

    def _page(self, device: str, only_card: str | None, room: int) -> list[Change]:
        """The first change may take more than `room` bytes."""
        cards, names = ("", ()) if only_card is None else ("AND (card IS NULL OR card = ?)", (only_card,))
        query = f"""SELECT kind, id, change, origin, revision, body FROM records
            WHERE device = ? AND change IS NOT NULL {cards} ORDER BY seq LIMIT ?"""
        changes: list[Change] = []
        room = min(room, wire.USUAL_PAYLOAD, self._largest())
        for kind, id, name, origin, revision, body in self._database.query(query, device, *names, PAGE):
            change = Change(kind=kind, id=id, change=name, origin=origin, revision=revision, record=json.loads(body))
            if (size := len(change.encode()) + 1) <= (room if changes else self._largest()):
                changes.append(change)
                room -= size
        return changes


def _settle(sql: Sql, device: str, request: Request) -> None:
    for receipt in request.receipts:
        named = (device, receipt.kind, receipt.id, receipt.change)
        settled = sql.execute(
            "UPDATE records SET change = NULL, card = ? WHERE device = ? AND kind = ? AND id = ? AND change = ?",
            (request.card and request.card.id, *named),
        ).rowcount
        if settled and receipt.rejection:
            log.warning("%s rejected the change to %s %r: %r", *named[:3], receipt.rejection)
