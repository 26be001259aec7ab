"""`pvscout collect`: the office's end of the link."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING, Any

from firmware.cli.listings import record_line
from firmware.cli.options import AnyStore, AsJson, BrokerUrl, ConfigFile, open_archive, required_broker, stop_signal
from firmware.cli.output import print_json, say, warn

if TYPE_CHECKING:
    from sync import Stored

_POLL_SECONDS = 0.2
_FLEET = "pvscout"  # The shared subscription of the collectors that write to PostgreSQL.


def collect(
    broker: BrokerUrl = None, config: ConfigFile = None, store: AnyStore = None, as_json: AsJson = False
) -> None:
    """Receive records from devices and send them the office's changes, until stopped.

    Example: pvscout collect --store office/ --broker mqtt://localhost:1883
    """
    from firmware.config import load_config
    from firmware.maintenance.twins import Reviewer
    from firmware.records import KINDS
    from sync import Collector, Store

    def announce(kind: str, stored: Stored[Any]) -> None:
        if as_json:
            print_json({"type": kind, **record_line(stored)})
        else:
            say(f"{kind} {stored.record.id} from {stored.device}")

    settings = load_config(config, mqtt={"broker": broker})
    source = required_broker(settings)
    with (
        stop_signal() as stop,
        open_archive(settings, store, create=True) as records,
        Collector(
            records,
            source,
            KINDS,
            announce,
            group=None if isinstance(records, Store) else _FLEET,
            review=Reviewer(records),
        ) as collector,
    ):
        listening = False
        while not stop.is_set():  # `stop.wait` takes a lock that the signal handler needs.
            time.sleep(_POLL_SECONDS)
            if not listening and (listening := collector.wait_ready(0)):
                warn(f"collecting from {source}")
    warn(f"{collector.received} received, {collector.refused} refused")
