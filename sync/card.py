"""A store's own card: the name by which an office tells it from its copies."""

import hashlib
import os
import secrets
from contextlib import suppress
from pathlib import Path

from sync.archive import Sql
from sync.database import Database
from sync.state import read_state, write_state
from sync.wire import Card

_CARD, _HOME = "card", "card-home"
_IN_A_BACKUP = "a backup"
# A cloned image has the same machine-id on every board, but a Pi's serial number is its own.
_MACHINE_NAMES = (Path("/sys/firmware/devicetree/base/serial-number"), Path("/etc/machine-id"))


def has_card(database: Database) -> bool:
    return bool(database.query("SELECT 1 FROM state WHERE key = ?", _CARD))


def claim_card(database: Database, directory: Path) -> Card:
    """A store that is not where it was may be a copy, and so gets a new card."""
    home = _home(directory)
    held = dict(database.query("SELECT key, value FROM state WHERE key IN (?, ?)", _CARD, _HOME))
    if _CARD in held and held.get(_HOME) == home:
        return Card.decode(held[_CARD].encode())
    with database.transaction() as sql:
        card, then = _read(sql), read_state(sql, _HOME)
        if card is None:
            card = Card(id=secrets.token_hex(6))
        elif then != home:
            renewed = {"id": secrets.token_hex(6), "parent": card.id, "restored": then == _IN_A_BACKUP}
            card = card.model_copy(update=renewed)
        write_state(sql, _CARD, card.model_dump_json())
        write_state(sql, _HOME, home)
    return card


def mark_as_backup(sql: Sql) -> None:
    write_state(sql, _HOME, _IN_A_BACKUP)


def note_former_name(sql: Sql, name: str, origin: str) -> None:
    if card := _read(sql):
        renamed = card.model_copy(update={"formerly": [*card.formerly[-3:], name], "origin": origin})
        write_state(sql, _CARD, renamed.model_dump_json())


def _read(sql: Sql) -> Card | None:
    text = read_state(sql, _CARD)
    return Card.decode(text.encode()) if text else None


def _home(directory: Path) -> str:
    home = hashlib.blake2b(os.fsencode(directory.resolve()), digest_size=8)
    for path in _MACHINE_NAMES:
        with suppress(OSError):
            home.update(path.read_bytes())
    return home.hexdigest()
