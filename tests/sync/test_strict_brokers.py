"""Brokers that keep no messages, take only small packets, or admit only known client ids."""

from dataclasses import replace

import pytest

from sync import Broker, Collector, drain
from tests.mosquitto import Mosquitto
from tests.sync.listening import wait_for_problem
from tests.sync.notes import NOTE, PATIENCE, Note, held, numbered, put, wait_until


@pytest.mark.parametrize("mqtt5", [True, False])
@pytest.mark.parametrize("limit", ["retain_available false", "max_packet_size 16384", "message_size_limit 16384"])
def test_everything_goes_both_ways(tmp_path, device, office, limit, mqtt5):
    put(device, *(notes := [Note(id="long", text='ñ"' * 20_000), *numbered(400)]))
    note = replace(NOTE, merge=lambda office, device: max(office, device, key=lambda each: each.text))
    with Mosquitto(tmp_path, ["allow_anonymous true", limit]).start() as strict:
        broker = Broker.parse(strict.url, mqtt5=mqtt5, home_assistant=True)
        with Collector(office, broker, [note]) as collector:
            assert collector.wait_ready(PATIENCE)
            assert drain(device, broker, PATIENCE, [note]).delivered == len(notes)
            assert set(held(office)) == set(notes)
            office.change(note, [each.id for each in notes[1:]], lambda each: Note(id=each.id, text="x" * 200))
            assert drain(device, broker, PATIENCE, [note]).changed == len(notes) - 1
            wait_until(lambda: not office.unconfirmed(note))


def test_a_smaller_limit_that_the_broker_names_is_kept_to(tmp_path, device, office):
    put(device, Note(id="long", text="x" * 20_000), *numbered(100))
    with (
        Mosquitto(tmp_path, ["allow_anonymous true", "max_packet_size 4096"]).start() as strict,
        Collector(office, Broker.parse(strict.url), [NOTE]) as collector,
    ):
        assert collector.wait_ready(PATIENCE)
        assert drain(device, Broker.parse(strict.url), PATIENCE, [NOTE]).delivered == 101


def test_the_client_id_can_be_set(tmp_path, device, office):
    put(device, Note(id="a"))
    with Mosquitto(tmp_path, ["allow_anonymous true", "clientid_prefixes thing-"]).start() as strict:
        broker = Broker.parse(strict.url)
        assert not wait_for_problem(device, broker, "refused the connection")
        with Collector(office, replace(broker, client_id="thing-office"), [NOTE]) as collector:
            assert collector.wait_ready(PATIENCE)
            assert drain(device, replace(broker, client_id="thing-cart"), PATIENCE).delivered == 1
