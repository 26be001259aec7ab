"""`pvscout sync`: send what waits in the outbox."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from firmware.cli.options import AsJson, BrokerUrl, ConfigFile, StoreFolder, open_store, required_broker
from firmware.cli.output import INCOMPLETE, print_json, say, warn

if TYPE_CHECKING:
    from sync import Parked


def sync(
    broker: BrokerUrl = None,
    timeout: Annotated[float, typer.Option(metavar="S", min=0, help="Give up after this many seconds.")] = 30,
    list_parked: Annotated[bool, typer.Option("--parked", help="List the rejected records; send nothing.")] = False,
    retry: Annotated[bool, typer.Option("--retry-parked", help="Send the rejected records again too.")] = False,
    resend: Annotated[bool, typer.Option("--resend", help="Send the confirmed records again too.")] = False,
    config: ConfigFile = None,
    store: StoreFolder = None,
    as_json: AsJson = False,
) -> None:
    """Send waiting records and fetch the office's changes. Exits 0 once a collector has confirmed every record.

    Example: pvscout sync --store data/ --broker mqtts://office.example:8883
    """
    from firmware.config import ConfigError, load_config
    from firmware.records import KINDS
    from firmware.records.pictures import queue_older_pictures
    from sync import drain

    if list_parked and (retry or resend):
        raise ConfigError(f"give --parked or {'--retry-parked' if retry else '--resend'}, not both")
    settings = load_config(config, store={"path": store}, mqtt={"broker": broker})
    if list_parked:
        with open_store(settings, create=False) as records:
            _print_parked(records.parked(), as_json)
        return

    target = required_broker(settings)
    with open_store(settings, create=False, take_name=True) as records:
        if settings.store.send_pictures:
            queue_older_pictures(records)
        if resend:
            records.resend(KINDS)
        if retry:
            records.outbox.unpark()
        result = drain(records, target, timeout, KINDS)
    if result.parked:
        warn(f"{result.parked} records were rejected: see why with --parked, send them again with --retry-parked")
    if result.problem:
        warn(f"{result.waiting} records are kept for later: {result.problem}")
    elif not result.up_to_date:
        warn("no collector answered, so changes made in the office may be waiting")
    if as_json:
        print_json(asdict(result))
    else:
        say(f"{result.delivered} delivered, {result.waiting} waiting, {result.parked} rejected")
        if result.changed:
            say(f"{result.changed} changed by the office")
    raise typer.Exit(INCOMPLETE if result.waiting or result.parked else 0)


def _print_parked(records: list[Parked], as_json: bool) -> None:
    for parked in records:
        if as_json:
            print_json(asdict(parked))
        else:
            say(f"{parked.kind} {parked.id!r}: {parked.reason!r}")
