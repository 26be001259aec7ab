"""`pvscout run`."""

from __future__ import annotations

from contextlib import nullcontext
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from firmware.cli.analyze import print_analysis
from firmware.cli.options import (
    AsJson,
    BrokerUrl,
    ConfigFile,
    Emissivity,
    FrameStep,
    ReflectedTemp,
    StoreFolder,
    open_store,
    required_broker,
    stop_signal,
)
from firmware.cli.output import print_json, say, warn

if TYPE_CHECKING:
    from firmware.service import Outcome


def run(
    config: ConfigFile = None,
    store: StoreFolder = None,
    broker: BrokerUrl = None,
    once: Annotated[bool, typer.Option("--once", help="Stop when no new frame or log is left.")] = False,
    emissivity: Emissivity = None,
    reflected_temp: ReflectedTemp = None,
    frame_step: FrameStep = None,
    as_json: AsJson = False,
) -> None:
    """Run the service: inspect, store, and send whenever the broker can be reached.

    Example: pvscout run --config /etc/pvscout.toml
    """
    from firmware.config import ConfigError, load_config
    from firmware.service import Service
    from sync import Uplink

    if config is None:
        raise ConfigError("run needs --config FILE")
    camera = {"emissivity": emissivity, "reflected_temp": reflected_temp, "frame_step": frame_step}
    settings = load_config(config, camera=camera, store={"path": store}, mqtt={"broker": broker})
    if not (settings.camera.source or settings.logs.paths):
        raise ConfigError(f"{config}: nothing to watch: set source in [camera], or paths in [logs]")
    if settings.inverter:
        warn(f"{config}: this version does not poll [[inverter]]; list the inverters' logs as paths in [logs]")
    with (
        stop_signal() as stop,
        open_store(settings) as records,
        Uplink(records, required_broker(settings)) if settings.mqtt.broker else nullcontext(),
    ):
        service = Service(settings, records, partial(datetime.now, settings.site.zone))
        service.run(partial(_print, as_json=as_json, warned=set()), stop, once=once)


def _print(outcome: Outcome, as_json: bool, warned: set[str]) -> None:
    from acquisition import InputError
    from firmware.cli.frames import frame_line, frame_row, print_problems
    from firmware.electrical import LogResult

    if isinstance(outcome, LogResult):
        print_analysis(outcome, as_json)
        return
    print_problems(outcome, warned)
    if as_json:
        print_json({"type": "frame", **frame_line(outcome)})
    elif not isinstance(outcome, InputError):
        file, status, *_, result = frame_row(outcome)
        say(f"{file}: {status}: {result}")
