"""Delivery through real brokers."""

import socket
import sys
from contextlib import ExitStack

import pytest
from paho.mqtt.publish import multiple

from sync import Broker, Collector, DrainResult, Store, SyncError, Uplink, connection, drain, embedded_broker
from sync.wire import MAX_PAYLOAD
from tests.mosquitto import HOST
from tests.sync.listening import wait_for_problem
from tests.sync.notes import NOTE, PATIENCE, Note, held, numbered, put, wait_until

pytestmark = pytest.mark.slow


@pytest.fixture(params=["mosquitto", "amqtt"])
def broker(request):
    if request.param == "mosquitto":
        yield Broker.parse(request.getfixturevalue("mosquitto").start().url)
    else:
        with embedded_broker() as embedded:
            yield embedded


def test_a_backlog_of_several_windows_arrives_once(device, office, broker, caplog):
    put(device, *numbered(1200))
    with Collector(office, broker, [NOTE]) as collector:
        assert collector.wait_ready(PATIENCE)
        assert drain(device, broker, PATIENCE) == DrainResult(delivered=1200, waiting=0, parked=0, problem=None)
    assert (collector.received, collector.refused) == (1200, 0)
    assert (len(held(office)), set(held(office))) == (1200, set(numbered(1200)))
    assert all(record.name == "sync" for record in caplog.records)


def test_a_collector_that_starts_late_gets_everything(device, office, broker, caplog):
    put(device, *numbered(5))
    with Uplink(device, broker):
        wait_until(lambda: "no collector answers" in caplog.text)
        assert device.backlog() == 5
        with Collector(office, broker, [NOTE]):
            wait_until(lambda: device.backlog() == 0)
    assert set(held(office)) == set(numbered(5))


def test_bad_messages_and_a_failing_callback_do_not_stop_the_collector(device, office, broker, caplog):
    put(device, *numbered(3))
    with Collector(office, broker, [NOTE], on_record=lambda *_: 1 / 0) as collector:
        assert collector.wait_ready(PATIENCE)
        junk = [("pvscout/v1/cart/records", payload, 1, False) for payload in (b"{", b"x" * (MAX_PAYLOAD + 1))]
        multiple(junk, hostname=broker.host, port=broker.port)
        wait_until(lambda: collector.refused == 2)
        assert drain(device, broker, PATIENCE).delivered == 3
    assert caplog.text.count("its handler failed: division by zero") == 1


def test_both_ends_outlast_a_broker_that_comes_and_goes(tmp_path, device, office, mosquitto):
    broker = Broker.parse(mosquitto.url)
    with Uplink(device, broker) as uplink, Collector(office, broker, [NOTE]), Store(tmp_path / "device") as writer:
        for note in numbered(2):
            wait_until(lambda: not uplink.connected)
            put(writer, note)
            assert device.backlog() == 1
            mosquitto.start()
            wait_until(lambda: device.backlog() == 0)
            assert uplink.connected
            mosquitto.stop()
    assert held(office) == numbered(2)


def test_a_collector_with_a_full_disk_confirms_nothing_until_it_has_room(device, office, mosquitto, caplog):
    broker = Broker.parse(mosquitto.start().url)
    office.database.query("PRAGMA max_page_count = 1")
    put(device, Note(id="a", text="x" * 100_000))
    with Collector(office, broker, [NOTE]), Uplink(device, broker):
        wait_until(lambda: "disk is full" in caplog.text)
        assert (device.backlog(), device.parked()) == (1, [])
        office.database.query("PRAGMA max_page_count = 1000")
        wait_until(lambda: device.backlog() == 0)
    assert held(office) == held(device)


def test_devices_with_the_same_record_ids_stay_apart(tmp_path, office, broker):
    with Collector(office, broker, [NOTE]) as collector, ExitStack() as stack:
        assert collector.wait_ready(PATIENCE)
        for name in ("cart", "drone"):
            store = stack.enter_context(Store(tmp_path / name, device_id=name))
            stack.enter_context(Uplink(store, broker))
            put(store, Note(id="a", text=name))
        wait_until(lambda: collector.received == 2)
    assert {(s.device, s.record.text) for s in office.records(NOTE)} == {("cart", "cart"), ("drone", "drone")}


def test_drain_says_why_records_are_left(device, mosquitto):
    broker = Broker.parse(mosquitto.url)
    assert drain(device, broker, PATIENCE) == DrainResult(delivered=0, waiting=0, parked=0, problem=None)
    put(device, Note(id="a"))
    wait_until(lambda: drain(device, broker, 0.3).problem == f"broker {broker} is unreachable: Connection refused")
    mosquitto.start()
    alone = DrainResult(delivered=0, waiting=1, parked=0, problem=f"no collector answered on broker {broker}")
    wait_until(lambda: drain(device, broker, 0.5) == alone)


def test_a_server_that_never_speaks_is_given_up(device, monkeypatch):
    monkeypatch.setattr(connection, "ANSWER_TIMEOUT", 0.2)
    with socket.create_server((HOST, 0)) as mute:
        assert not wait_for_problem(device, Broker(*mute.getsockname()), "does not answer")


def test_the_embedded_broker_stops_under_its_clients_and_frees_its_port(device, caplog):
    with ExitStack() as clients:
        with embedded_broker() as first:
            uplink = clients.enter_context(Uplink(device, first))
            wait_until(lambda: uplink.connected)
            with pytest.raises(SyncError, match=f"cannot listen on port {first.port}"), embedded_broker(first.port):
                pass
        wait_until(lambda: not uplink.connected)
        with embedded_broker(first.port):
            wait_until(lambda: uplink.connected)
    assert all(record.name == "sync" for record in caplog.records)


def test_the_embedded_broker_names_the_extra_that_it_needs(monkeypatch):
    monkeypatch.setitem(sys.modules, "amqtt.broker", None)
    with pytest.raises(SyncError, match="`demo` extra"), embedded_broker():
        pass
