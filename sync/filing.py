"""Under which name an office files what a card sends.

A new card under a known name replaces the old one, as after a restore. If the old one speaks again, they are two.
"""

from sync.archive import Sql
from sync.errors import log
from sync.records import name_for_copy
from sync.wire import Card


def filing_name(sql: Sql, device: str, card: Card | None) -> str:
    if card is None:
        return device
    known = "SELECT filed_as, replaced FROM cards WHERE device = ? AND card = ?"
    if row := sql.execute(known, (device, card.id)).fetchone():
        name, replaced = row
        if replaced:
            _part(sql, device, name, card)
        return str(name)
    name, _ = sql.execute(known, (device, card.parent)).fetchone() or (device, None)
    sql.execute("UPDATE cards SET replaced = 1 WHERE filed_as = ?", (name,))
    sql.execute("INSERT INTO cards (device, card, filed_as, replaced) VALUES (?, ?, ?, 0)", (device, card.id, name))
    for former in set(card.formerly) - {device}:
        old, _ = sql.execute(known, (former, card.id)).fetchone() or (former, None)
        _move(sql, old, name, card.id, card.origin)
        sql.execute("DELETE FROM cards WHERE device = ? AND card = ?", (former, card.id))
    return str(name)


def _part(sql: Sql, device: str, name: str, first: Card) -> None:
    """The first card keeps the name. What the other wrote over is found missing, and sent again."""
    for (other,) in sql.execute("SELECT card FROM cards WHERE filed_as = ? AND replaced = 0", (name,)).fetchall():
        new_name = name_for_copy(device, other)
        _move(sql, name, new_name, other, None)
        sql.execute("UPDATE cards SET filed_as = ? WHERE device = ? AND card = ?", (new_name, device, other))
        log.warning("two cards call themselves %s; the second is filed as %s until it is renamed", device, new_name)
    sql.execute("UPDATE cards SET replaced = 0 WHERE device = ? AND card = ?", (device, first.id))


def _move(sql: Sql, old: str, new: str, card: str, origin: str | None) -> None:
    """A card's records. Those that came before it had a card are known by their `origin`."""
    its_own, names = "device = ? AND (card = ? OR (card IS NULL AND origin = ?))", (old, card, origin)
    there = "(kind, id) IN (SELECT kind, id FROM records WHERE device = ?)"
    sql.execute(f"DELETE FROM records WHERE {its_own} AND {there}", (*names, new))
    sql.execute(f"UPDATE records SET device = ? WHERE {its_own}", (new, *names))
