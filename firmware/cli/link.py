"""`pvscout sync` and `pvscout collect`: the two ends of the link."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from firmware.cli.listings import record_line
from firmware.cli.options import AsJson, BrokerUrl, ConfigFile, StoreFolder, open_store, required_broker, stop_signal
from firmware.cli.output import INCOMPLETE, print_json, say, warn

if TYPE_CHECKING:
    from sync import Stored

_POLL_SECONDS = 0.2


def sync(
    broker: BrokerUrl = None,
    timeout: Annotated[float, typer.Option(metavar="S", min=0, help="Give up after this many seconds.")] = 30,
    config: ConfigFile = None,
    store: StoreFolder = None,
    as_json: AsJson = False,
) -> None:
    """Send waiting records. Exits 0 once a collector has confirmed them all.

    Example: pvscout sync --store data/ --broker mqtts://office.example:8883
    """
    from firmware.config import load_config
    from sync import drain

    settings = load_config(config, store={"path": store}, mqtt={"broker": broker})
    target = required_broker(settings)
    with open_store(settings, create=False) as records:
        result = drain(records, target, timeout)
        for parked in records.parked():
            warn(f"the collector rejected {parked.kind} {parked.id}: {parked.reason}")
    if result.problem:
        warn(f"{result.waiting} records are kept for later: {result.problem}")
    if as_json:
        print_json(asdict(result))
    else:
        say(f"{result.delivered} delivered, {result.waiting} waiting, {result.parked} rejected")
    raise typer.Exit(INCOMPLETE if result.waiting or result.parked else 0)


def collect(
    broker: BrokerUrl = None, config: ConfigFile = None, store: StoreFolder = None, as_json: AsJson = False
) -> None:
    """Receive records from devices, until stopped.

    Example: pvscout collect --store office/ --broker mqtt://localhost:1883
    """
    from firmware.config import load_config
    from firmware.maintenance import KINDS
    from sync import Collector

    def announce(kind: str, stored: Stored[Any]) -> None:
        if as_json:
            print_json({"type": kind, **record_line(stored)})
        else:
            say(f"{kind} {stored.record.id} from {stored.device}")

    settings = load_config(config, store={"path": store}, mqtt={"broker": broker})
    source = required_broker(settings)
    with (
        stop_signal() as stop,
        open_store(settings) as records,
        Collector(records, source, KINDS, announce) as collector,
    ):
        listening = False
        while not stop.wait(_POLL_SECONDS):
            if not listening and (listening := collector.wait_ready(0)):
                warn(f"collecting from {source}")
    warn(f"{collector.received} received, {collector.refused} refused")
