"""The office's half of the downlink: which changes to send to which device, and what its receipts do."""

import json
import math
import time
from collections import defaultdict
from collections.abc import Iterable

from sync import wire
from sync.archive import Backend
from sync.errors import log
from sync.wire import Change, Changes, Message, Request

LOOK_EVERY = 1.0  # seconds between looks for changes that another process made
PAGE = 100  # changes in a message, if they fit
_ROOM = wire.MAX_PAYLOAD - 1024  # bytes of a message that its changes may fill


class Dispatcher:
    """Holds nothing that matters in memory, so any collector of a fleet can answer any request."""

    def __init__(self, database: Backend) -> None:
        self._database = database
        self._offered: set[tuple[str, str]] = set()
        self._looked_at = -math.inf

    def answer(self, requests: Iterable[Request]) -> list[Message]:
        """Settle the receipts, then send each device what still waits for it."""
        by_device = defaultdict(list)
        for request in requests:
            by_device[request.device].append(request)
        for device, asked in by_device.items():
            self._settle(device, asked)
        return [self._page(device, asked[-1].token) for device, asked in by_device.items()]

    def hurry(self) -> None:
        """Let the next `offer` look, however recent the last one was."""
        self._looked_at = -math.inf

    def offer(self) -> list[Message]:
        """Send new changes unasked, once. A device that misses them gets them when it next asks."""
        if time.monotonic() - self._looked_at < LOOK_EVERY:
            return []
        self._looked_at = time.monotonic()
        waiting = set(self._database.query("SELECT device, change FROM records WHERE change IS NOT NULL"))
        messages = [self._page(device, None) for device in {device for device, _ in waiting - self._offered}]
        self._offered = waiting
        return messages

    def _settle(self, device: str, requests: list[Request]) -> None:
        receipts = [receipt for request in requests for receipt in request.receipts]
        if not receipts:
            return
        with self._database.transaction([device]) as sql:
            for receipt in receipts:
                named = (device, receipt.kind, receipt.id, receipt.change)
                settled = sql.execute(
                    "UPDATE records SET change = NULL WHERE device = ? AND kind = ? AND id = ? AND change = ?", named
                ).rowcount
                if settled and receipt.rejection:
                    log.warning("%s rejected the change to %s %r: %r", *named[:3], receipt.rejection)

    def _page(self, device: str, token: str | None) -> Message:
        rows = self._database.query(
            "SELECT kind, id, change, body FROM records WHERE device = ? AND change IS NOT NULL ORDER BY seq LIMIT ?",
            device,
            PAGE,
        )
        changes, room = [], _ROOM
        for kind, id, name, body in rows:
            change = Change(kind=kind, id=id, change=name, record=json.loads(body))
            if (size := len(change.encode()) + 1) <= room:
                changes.append(change)
                room -= size
        return Message(wire.changes_topic(device), Changes(token=token, changes=changes).encode())
