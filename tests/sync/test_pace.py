"""An urgent record never waits behind much. The benchmark `slow_link` gives the seconds."""

import json

import pytest

from sync import Broker, Collector, Uplink, pace
from sync.pace import BATCH_SECONDS, LEAST, MOST, Pace
from sync.sender import Sender
from tests.sync.faults import Proxy
from tests.sync.notes import NOTE, PATIENCE, Note, held, put, wait_until


def pictures(count):
    return [Note(id=f"n{number}", text="x" * 7000) for number in range(count)]


@pytest.mark.parametrize(("rate", "room"), [(1000, LEAST), (20_000, 20_000 * BATCH_SECONDS), (10**8, MOST)])
def test_a_batch_comes_to_take_a_second_or_two(rate, room):
    now = [0]
    speed = Pace(lambda: now[0])
    for _ in range(8):
        speed.sent(speed.room)
        now[0] += speed.room / rate
        speed.acknowledged()
    assert speed.room == pytest.approx(room, abs=2)


def test_a_long_record_is_overtaken_between_two_of_its_pieces(device, office):
    put(device, *pictures(80))
    sender, collector = Sender(device), Collector(office, Broker("127.0.0.1", 1), [NOTE])
    sender.takes_pieces = True
    [first] = sender.exchange([], LEAST)
    put(device, Note(id="arc", urgency=0))
    assert sender.is_holding_up_safety()
    batch = sender.exchange(collector.exchange([first]), LEAST)
    assert json.loads(batch[0].payload)["id"] == "arc"
    assert max(len(first.payload), sum(len(each.payload) for each in batch)) <= LEAST


def test_a_link_that_stops_under_a_large_batch_is_given_up_for_an_urgent_record(device, office, mosquitto, monkeypatch):
    monkeypatch.setattr(pace, "STALLED_AFTER", 0.2)
    monkeypatch.setattr("sync.connection.ANSWER_TIMEOUT", 10 * PATIENCE)
    broker = Broker.parse(mosquitto.start().url)
    with Collector(office, broker, [NOTE]) as collector, Proxy(mosquitto.port) as proxy:
        assert collector.wait_ready(PATIENCE)
        proxy.cut_after(100_000, silently=True)
        put(device, *pictures(80))
        with Uplink(device, Broker(broker.host, proxy.port), kinds=[NOTE]):
            wait_until(lambda: proxy.cuts)
            put(device, arc := Note(id="arc", urgency=0))
            wait_until(lambda: arc in held(office))
