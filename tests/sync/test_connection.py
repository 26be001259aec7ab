"""A broker's own limits, and connections that end with work left over."""

from contextlib import closing
from dataclasses import replace

import pytest
from paho.mqtt.client import Client

from sync import Broker, Uplink
from sync.connection import Connection
from sync.errors import BrokerError
from sync.wire import Message
from tests.mosquitto import Mosquitto
from tests.sync.listening import listening
from tests.sync.notes import NOTE, Note, numbered, put, wait_until


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path, ["allow_anonymous true", "max_inflight_messages 3", "max_packet_size 40000"]) as strict:
        yield Broker.parse(strict.start().url)


def settle(connection):
    wait_until(lambda: connection.poll(0.01) or not connection.busy)


def connect(broker, will=None):
    connection = Connection(broker, "test", [], mqtt5=True)
    connection.open(will)
    settle(connection)
    return closing(connection)


def test_no_more_is_in_flight_than_the_broker_allows(broker, monkeypatch):
    sent, publish = [], Client.publish
    monkeypatch.setattr(Client, "publish", lambda *arguments: sent.append(arguments) or publish(*arguments))
    messages = [Message("a", b"%d" % number) for number in range(10)]
    with connect(broker) as connection:
        connection.publish(messages)
        assert len(sent) == 3
        settle(connection)
        assert [ack.message for ack in connection.take_acks()] == messages


def test_without_a_collector_a_record_too_large_for_the_broker_waits_and_blocks_nothing(device, broker):
    put(device, Note(id="large", text="x" * 40_000, urgency=0), *numbered(3))
    with listening(broker, "pvscout/v1/cart/records"), Uplink(device, replace(broker, trust_ack=True)) as uplink:
        wait_until(lambda: device.backlog() == 1 and "at most 40000 bytes" in uplink.why_waiting())
    assert device.undelivered(NOTE) == {"large"}


def test_the_will_stands_unless_the_broker_has_had_the_last_word(broker):
    with listening(broker, "will") as heard:
        with connect(broker, Message("will", b"orderly")):
            pass
        with connect(broker, Message("will", b"abrupt")) as connection:
            connection.publish([Message("a", b"")])
        wait_until(lambda: heard)
    assert heard == [Message("will", b"abrupt")]


def test_a_link_that_never_lasts_for_a_whole_batch_still_empties_the_outbox(device, broker, monkeypatch):
    poll = Connection.poll

    def break_after_an_answer(connection, timeout):
        poll(connection, timeout)
        if device.backlog() and any(ack.message.topic.endswith("/records") for ack in connection._acks):
            raise BrokerError(broker, "closed the connection")

    put(device, *numbered(12))
    monkeypatch.setattr("sync.link.LONGEST_RETRY", 0.01)
    monkeypatch.setattr(Connection, "poll", break_after_an_answer)
    with listening(broker, "pvscout/v1/cart/records"), Uplink(device, replace(broker, trust_ack=True)):
        wait_until(lambda: not device.backlog())
