"""Whether an office and a device hold the same revisions. After a restore on either side, they do not."""

import zlib
from collections import defaultdict
from collections.abc import Iterable

from sync.archive import Sql, new_change
from sync.files import FILE_PARTS
from sync.store import Store
from sync.wire import Card, Request

_MOST_PARKED = 50


def checksum(revisions: Iterable[tuple[str, int]]) -> int:
    """Of ids and their revisions, in any order."""
    return sum(zlib.crc32(f"{id}:{revision}".encode()) ** 2 >> 16 for id, revision in revisions) % 2**48


def parked_of(store: Store) -> dict[str, list[str]]:
    """The first few ids, by kind. Neither side counts them."""
    parked = defaultdict(list)
    for each in store.parked()[:_MOST_PARKED]:
        parked[each.kind].append(each.id)
    return dict(parked)


def holdings_of(store: Store, kinds: Iterable[str]) -> dict[str, int]:
    """A kind is left out while some of its records wait."""
    query = "SELECT id, revision FROM records INDEXED BY records_held WHERE device = ? AND kind = ?"
    parked = parked_of(store)
    with store.database.transaction() as sql:
        in_outbox = dict(sql.execute("SELECT kind, count(*) FROM outbox JOIN records USING (seq) GROUP BY kind"))
        return {
            kind: checksum(row for row in sql.execute(query, (store.device_id, kind)) if row[0] not in left_out)
            for kind in kinds
            if in_outbox.get(kind, 0) == len(left_out := parked.get(kind, []))
        }


def compare(sql: Sql, device: str, card: Card, request: Request, largest: int) -> list[str]:
    """Returns the kinds to send again. What the card has lost goes to it as changes, each of up to `largest` bytes."""
    resend, of_kind = [], "device = ? AND kind = ?"
    for kind, theirs in request.holdings.items():
        names = (device, kind, card.id)
        rows = sql.execute(f"SELECT id, revision, card FROM records WHERE {of_kind}", (device, kind)).fetchall()
        rows = [row for row in rows if row[0] not in request.parked.get(kind, ())]
        own = [(id, revision) for id, revision, holder in rows if holder == card.id]
        if checksum((id, revision) for id, revision, _ in rows) == theirs:
            if len(own) < len(rows):
                sql.execute(f"UPDATE records SET card = ? WHERE {of_kind}", (card.id, device, kind))
        elif checksum(own) != theirs:
            # Sending marks each record as the card's again. Those that stay unmarked are the ones that it lost.
            sql.execute(f"UPDATE records SET card = NULL WHERE {of_kind} AND card = ?", names)
            resend.append(kind)
        elif kind != FILE_PARTS.name:
            lost = "coalesce(card, '') <> ?" if card.restored else "coalesce(card, '') = ?"
            sql.execute(
                f"""UPDATE records SET change = ? WHERE {of_kind} AND {lost}
                AND change IS NULL AND length(CAST(body AS TEXT)) <= ?""",
                (new_change(), device, kind, card.id if card.restored else "", largest),
            )
    return resend
