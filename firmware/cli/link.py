"""`pvscout sync`: the device's end of the link."""

from __future__ import annotations

from dataclasses import asdict
from typing import Annotated

import typer

from firmware.cli.options import AsJson, BrokerUrl, ConfigFile, StoreFolder, open_store, required_broker
from firmware.cli.output import INCOMPLETE, print_json, say, warn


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
