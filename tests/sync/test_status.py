"""The retained status, the last will and Home Assistant's discovery."""

import json
import re
from dataclasses import replace

from sync import Broker, Uplink
from sync.homeassistant import discovery
from sync.status import CHECK_EVERY, REPEAT_EVERY, Reporter
from tests.sync.faults import Child
from tests.sync.listening import listening
from tests.sync.notes import numbered, put, wait_until

TOPIC = "pvscout/v1/cart/status"


def retained(broker, topic_filter, count=1):
    with listening(broker, topic_filter) as heard:
        wait_until(lambda: len(heard) >= count)
    return [json.loads(message.payload) for message in heard]


def test_status_and_discovery_are_retained(device, mosquitto):
    broker = Broker.parse(mosquitto.start().url)
    put(device, *numbered(2))
    status = {"online": True, "backlog": 2, "parked": 0, "health": {"camera": "unplugged"}}
    with Uplink(device, replace(broker, home_assistant=True), health=lambda: {"camera": "unplugged", "gps": None}):
        assert retained(broker, TOPIC) == [status]
    assert retained(broker, TOPIC) == [{**status, "online": False}]

    entities = retained(broker, "homeassistant/+/cart/+/config", count=4)
    assert {entity["state_topic"] for entity in entities} == {TOPIC}
    assert {field for e in entities for field in re.findall(r"value_json\.(\w+)", e["value_template"])} == set(status)


def test_a_killed_device_leaves_its_will(device, mosquitto):
    broker = Broker.parse(mosquitto.start().url)
    with Child("sender", device, broker.port):
        assert retained(broker, TOPIC)[0]["online"]
    wait_until(lambda: retained(broker, TOPIC) == [{"online": False, "backlog": None, "parked": None, "health": None}])


def test_a_status_is_sent_when_it_changes_and_else_seldom(device):
    now, health, sent = 0, {}, []
    reporter = Reporter(device, lambda: health, lambda: now)
    for step, problem in [(0, None), (CHECK_EVERY, None), (1, "cold"), (CHECK_EVERY, "cold"), (REPEAT_EVERY, "cold")]:
        now, health["camera"] = now + step, problem
        sent.append(len(reporter.due()))
    assert sent == [1, 0, 0, 1, 1]


def test_a_failing_health_check_shows_in_the_status(device):
    [status] = Reporter(device, lambda: 1 / 0).due()
    assert json.loads(status.payload)["health"] == {"status": "division by zero"}


def test_discovery_topics_are_legal_and_keep_devices_apart():
    topics = {message.topic for name in ("a.b", "a_b", "a-b", "a_-b") for message in discovery(name)}
    assert len(topics) == 16
    assert all(re.fullmatch(r"[\w/-]+", topic) for topic in topics)
