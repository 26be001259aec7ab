"""Watching a broker, and an uplink's troubles, from the outside."""

from contextlib import contextmanager

from sync import Uplink
from sync.link import Link
from tests.sync.notes import PATIENCE, wait_until


@contextmanager
def listening(broker, *filters):
    """A list that grows by each message on these topics."""
    heard = []
    link = Link(broker, filters, lambda received: heard.extend(received) or [])
    link.start()
    try:
        assert link.ready.wait(PATIENCE)
        yield heard
    finally:
        link.stop()


def wait_for_problem(store, broker, expected):
    with Uplink(store, broker) as uplink:
        wait_until(lambda: expected in uplink.why_waiting())
        return uplink.connected
