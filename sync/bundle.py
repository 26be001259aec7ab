"""Several payloads in one message, as a JSON text sequence (RFC 7464). Each message costs more than its bytes."""

from collections.abc import Iterable

from sync.wire import MAX_PAYLOAD, USUAL_PAYLOAD, Message

SEPARATOR = b"\x1e"  # cannot occur in JSON, so a plain payload is never taken for a bundle
MAX_PARTS = 100


def bundle(messages: Iterable[Message], largest: int = USUAL_PAYLOAD) -> list[Message]:
    """Join neighbours that share a topic. A message that stays alone is left as it is."""
    groups: list[list[Message]] = []
    size = 0
    for message in messages:
        framed = len(message.payload) + 2
        size += framed
        if not groups or size > largest or len(groups[-1]) == MAX_PARTS or groups[-1][0].topic != message.topic:
            groups.append([])
            size = framed
        groups[-1].append(message)
    return [group[0] if len(group) == 1 else _join(group) for group in groups]


def unbundle(message: Message) -> list[Message]:
    """Undo `bundle`. What is too large or has too many parts stays whole, and so is refused once."""
    payload = message.payload
    if not payload.startswith(SEPARATOR) or len(payload) > MAX_PAYLOAD or payload.count(SEPARATOR) > MAX_PARTS:
        return [message]
    return [Message(message.topic, part.removesuffix(b"\n")) for part in payload.split(SEPARATOR)[1:]]


def _join(group: list[Message]) -> Message:
    return Message(group[0].topic, b"".join(SEPARATOR + message.payload + b"\n" for message in group))
