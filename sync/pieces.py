"""An envelope that is too long for the link or the broker, sent a piece at a time and joined in the office."""

from sync.archive import Sql
from sync.bodies import digest_of
from sync.outbox import Pending
from sync.wire import Card, Piece

PREFIX = b'{"piece":'
_SHORTEST = 256  # characters, however little room there is


def cut_piece(payload: bytes, start: int, room: int, pending: Pending, device: str, card: Card) -> bytes:
    """The message for as much of the envelope, from character `start` on, as fits in `room` bytes."""
    text, length = payload.decode(), room
    names = {"piece": digest_of(payload), "device": device, "card": card, "kind": pending.kind, "id": pending.id}
    while True:
        piece = Piece.model_validate({**names, "start": start, "total": len(text), "text": text[start:][:length]})
        if len(message := piece.encode()) <= room or length <= _SHORTEST:
            return message
        length = max(len(piece.text) * room // len(message) - 64, _SHORTEST)


def add_piece(sql: Sql, device: str, piece: Piece) -> str:
    """Returns as much of the envelope as is held now. A whole one is held no longer."""
    key, named = (device, piece.kind, piece.id), "device = ? AND kind = ? AND id = ?"
    row = sql.execute(f"SELECT text FROM pieces WHERE {named} AND digest = ?", (*key, piece.piece)).fetchone()
    text: str = row[0] if row else ""
    if piece.start != len(text):
        return text
    text += piece.text
    sql.execute(f"DELETE FROM pieces WHERE {named}", key)
    if len(text) < piece.total:
        sql.execute("INSERT INTO pieces VALUES (?, ?, ?, ?, ?)", (*key, piece.piece, text))
    return text
