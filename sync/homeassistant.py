"""Discovery messages, from which Home Assistant makes sensors out of a device's status."""

import json

from sync import wire
from sync.wire import Message

PREFIX = "homeassistant"

_COUNT = {"state_class": "measurement", "unit_of_measurement": "records"}
_ENTITIES = {
    ("binary_sensor", "online"): {
        "device_class": "connectivity",
        "value_template": "{{ 'ON' if value_json.online else 'OFF' }}",
    },
    ("binary_sensor", "problem"): {
        "device_class": "problem",
        "value_template": "{{ 'None' if value_json.health is none else 'ON' if value_json.health else 'OFF' }}",
    },
    ("sensor", "backlog"): {**_COUNT, "value_template": "{{ value_json.backlog }}"},
    ("sensor", "parked"): {**_COUNT, "value_template": "{{ value_json.parked }}"},
}


def discovery(device: str) -> list[Message]:
    # Home Assistant allows no dot in a topic. Doubling underscores keeps "a.b" apart from every other id.
    node = device.replace("_", "__").replace(".", "_-")
    shared = {
        "state_topic": wire.status_topic(device),
        "device": {"identifiers": [f"pvscout-{device}"], "name": device, "model": "pvscout"},
    }
    return [
        Message(
            f"{PREFIX}/{component}/{node}/{name}/config",
            json.dumps({"name": name.title(), "unique_id": f"pvscout-{device}-{name}", **shared, **own}).encode(),
            retain=True,
        )
        for (component, name), own in _ENTITIES.items()
    ]
