from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace

import pytest

from sync import Collector, Store, StoreError, Uplink
from sync.postgres import FleetStore
from sync.wire import Envelope, Message
from tests.postgres import PASSWORD
from tests.sync.notes import NOTE, PATIENCE, Note, held, numbered, put, wait_until

pytestmark = pytest.mark.slow


def wait_until_delivered(devices):
    """It takes several rounds of resending, so the patience is for each step forward, and not for all of them."""

    def waiting():
        return sum(device.backlog() for device in devices)

    while before := waiting():
        wait_until(lambda: waiting() < before)


def test_collectors_share_the_work_and_outlast_the_database(tmp_path, postgres, broker):
    url = postgres.new_database()
    with ExitStack() as stack:
        stores = [stack.enter_context(FleetStore(url)) for _ in range(2)]
        collectors = [stack.enter_context(Collector(store, broker, [NOTE], group="g")) for store in stores]
        assert all(collector.wait_ready(PATIENCE) for collector in collectors)
        postgres.stop()
        devices = [stack.enter_context(Store(tmp_path / f"d{number}")) for number in range(4)]
        for device in devices:
            put(device, *numbered(250))
            stack.enter_context(Uplink(device, broker))
        postgres.start()
        wait_until_delivered(devices)
        assert len(held(stores[0])) == 1000
        # A collector counts after its commit, and meanwhile the other may confirm the same records, sent again.
        wait_until(lambda: sum(collector.received for collector in collectors) >= 1000)
        assert sum(collector.received for collector in collectors) == 1000
        assert all(collector.received for collector in collectors)


def test_collectors_that_start_and_merge_at_once_lose_nothing(postgres, broker):
    url = postgres.new_database()
    adding = replace(NOTE, merge=lambda old, new: Note(id="a", urgency=old.urgency + 1))

    def collect(worker):
        with FleetStore(url) as store:
            collector = Collector(store, broker, [adding])
            for number in range(25):
                record = {"id": "a", "urgency": 1}
                sent = Envelope(kind="note", id="a", origin=f"{worker}-{number}", revision=1, device="d", record=record)
                collector.exchange([Message("pvscout/v1/d/records", sent.encode())])

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(collect, range(4)))
    with FleetStore(url, create=False) as store:
        assert held(store) == [Note(id="a", urgency=100)]


def test_an_unused_database_and_a_newer_format_are_refused(postgres):
    url = postgres.new_database()
    with pytest.raises(StoreError, match="no collector has used"):
        FleetStore(url, create=False)
    with FleetStore(url) as store:
        store.database.query("UPDATE pvscout_format SET version = 99 RETURNING version")
    with pytest.raises(StoreError, match="newer release"):
        FleetStore(url)


@pytest.mark.parametrize("password", ["hunter2", "hunter2%zz", "a@hunter2", "1/hunter2", "a?hunter2", "a hunter2"])
def test_a_password_reaches_no_error(postgres, password):
    url = postgres.new_database()
    for wrong in (url.replace(PASSWORD, password), f"{url.replace(':' + PASSWORD, '')}?password={password}"):
        with pytest.raises(StoreError, match=r"authentication failed|URL is not valid") as refusal:
            FleetStore(wrong)
        assert "hunter2" not in str(refusal.value)
