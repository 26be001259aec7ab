"""A kind of record to test with, and short ways to write and read it."""

import time

from sync import Kind, Record, Store


class Note(Record):
    text: str = ""
    urgency: int = 5
    weight: float | None = None


NOTE = Kind("note", Note, priority=lambda note: note.urgency)

PATIENCE = 30  # seconds; reached only by a test that fails


def put(store, *notes, kind=NOTE):
    with store.transaction() as transaction:
        return [transaction.put(kind, note) for note in notes]


def numbered(count):
    return [Note(id=f"n{number}") for number in range(count)]


def held(store):
    return [stored.record for stored in store.records(NOTE)]


def count_up(store):
    for _ in range(20):
        with store.transaction() as transaction:
            counter = transaction.get(NOTE, "counter") or Note(id="counter", urgency=0)
            transaction.put(NOTE, Note(id="counter", urgency=counter.urgency + 1))


def count_up_alone(directory):
    """Here and not beside its test, because a spawned process has to import it."""
    with Store(directory) as store:
        count_up(store)
        return store.device_id


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)
