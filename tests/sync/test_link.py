"""The link on its own, and delivery with a broker alone."""

import json
import socket
import sys
import threading
from dataclasses import replace
from subprocess import run

import pytest

from sync import Broker, Collector, Uplink, connect, connection, drain, embedded_broker, link
from sync.bundle import MAX_PARTS, SEPARATOR, bundle, unbundle
from sync.sender import WINDOW_BYTES, Sender
from sync.wire import MAX_PAYLOAD, USUAL_PAYLOAD, Envelope, Message
from tests.mosquitto import HOST
from tests.sync.listening import listening, wait_for_problem
from tests.sync.notes import NOTE, PATIENCE, Note, held, numbered, put, wait_until

pytestmark = pytest.mark.slow


@pytest.fixture
def broker(mosquitto):
    return Broker.parse(mosquitto.start().url)


def test_filters_may_be_several_and_shared_and_a_failing_callback_ends_nothing(broker):
    failing = link.Link(broker, [], lambda _: 1 / 0)
    with listening(broker, "$share/g/work", "news") as one, listening(broker, "$share/g/work") as other:
        failing.start()
        wait_until(lambda: failing.problem == "division by zero")
        failing.publish([Message("news", b"n"), Message("work", b"1"), Message("work", b"2")])
        wait_until(lambda: len(one + other) == 3)
        failing.stop()
    assert ([message.topic for message in one], len(other), failing.connections) == (["news", "work"], 1, 1)


def test_a_name_lookup_that_hangs_is_given_up(device, monkeypatch):
    over = threading.Event()
    monkeypatch.setattr(connect, "CONNECT_TIMEOUT", 0.1)
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: over.wait() and [])
    try:
        assert not wait_for_problem(device, Broker("localhost", 1), "no address or no connection within 0.1 s")
    finally:
        over.set()


def test_retries_back_off_with_jitter_up_to_a_limit(mosquitto, monkeypatch):
    spans = []
    monkeypatch.setattr(link.random, "uniform", lambda *span: spans.append(span) or 0)
    down = link.Link(Broker.parse(mosquitto.url), [], list)
    down.start()
    wait_until(lambda: len(spans) >= 8)
    down.stop()
    assert spans[:8] == [(longest / 2, longest) for longest in (0.5, 1, 2, 4, 8, 16, 30, 30)]


def test_an_acknowledgement_counts_only_if_somebody_subscribes(device, broker):
    put(device, *numbered(3))
    with Uplink(device, replace(broker, trust_ack=True)) as uplink:
        wait_until(lambda: "nobody subscribes to pvscout/v1/cart/records" in uplink.why_waiting())
        assert device.backlog() == 3
        with listening(broker, "pvscout/v1/+/records") as heard:
            wait_until(lambda: device.backlog() == 0 and len(heard) >= 3)
    assert {json.loads(message.payload)["id"] for message in heard} == {"n0", "n1", "n2"}


def test_mqtt_3_cannot_tell_that_nobody_subscribes(device):
    put(device, Note(id="a"))
    with embedded_broker() as old:
        assert drain(device, replace(old, trust_ack=True), PATIENCE).delivered == 1


def test_a_broker_that_knows_no_mqtt_5_is_spoken_to_in_3(device, office, monkeypatch):
    monkeypatch.setattr(connection, "VERSION_TIMEOUT", 0.3)
    put(device, Note(id="a"))
    with embedded_broker() as old, Collector(office, unknown := replace(old, mqtt5=True), [NOTE]) as collector:
        assert collector.wait_ready(PATIENCE)
        assert drain(device, unknown, PATIENCE).delivered == 1


def test_a_hang_up_does_not_make_a_trusting_device_give_up_reason_codes(device):
    with socket.create_server((HOST, 0)) as server, Uplink(device, Broker(*server.getsockname(), trust_ack=True)):
        server.settimeout(PATIENCE)
        for _ in range(2):
            with server.accept()[0] as client:
                assert b"MQTT\x05" in client.recv(1024)


def test_a_device_with_a_full_disk_still_delivers_and_forgets_nothing(device, office, broker):
    put(device, *numbered(50))
    script = """
import pathlib, resource, sys, time
from sync import Broker, Store, Uplink
with Store(pathlib.Path(sys.argv[1])) as store:
    resource.setrlimit(resource.RLIMIT_FSIZE, (1, resource.RLIM_INFINITY))
    with Uplink(store, Broker.parse(sys.argv[2])) as uplink:
        while "disk" not in uplink.why_waiting():
            time.sleep(0.01)
        print(store.backlog())
        resource.setrlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        while store.backlog():
            time.sleep(0.01)
"""
    with Collector(office, broker, [NOTE]) as collector:
        assert collector.wait_ready(PATIENCE)
        done = run([sys.executable, "-c", script, device.directory, str(broker)], capture_output=True, timeout=PATIENCE)
    assert (done.stdout, device.backlog(), collector.received, held(office)) == (b"50\n", 0, 50, numbered(50))


def test_large_records_fill_the_window_but_do_not_keep_out_an_urgent_one(device):
    put(device, *(Note(id=f"n{number}", text="x" * (WINDOW_BYTES // 4)) for number in range(9)))
    sender = Sender(device, clock=lambda: 0)
    assert len(sender.exchange([])) == 4
    put(device, urgent := Note(id='"fire" 🔥', urgency=0))
    assert [Envelope.decode(message.payload).record for message in sender.exchange([])] == [urgent.model_dump()]


def test_bundles_are_bounded_and_come_apart_as_they_were():
    messages = [*[Message("a", b"{}")] * (MAX_PARTS + 2), Message("a", b"1" * USUAL_PAYLOAD), Message("b", b"[\n]")]
    bundles = bundle(messages)
    assert bundles[1:] == [Message("a", b"\x1e{}\n\x1e{}\n"), *messages[-2:]]
    assert [part for each in bundles for part in unbundle(each)] == messages
    for excess in (SEPARATOR * (MAX_PARTS + 1), SEPARATOR + b"1" * MAX_PAYLOAD):
        assert unbundle(Message("a", excess)) == [Message("a", excess)]
