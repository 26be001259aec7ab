"""`pvscout run`."""

from __future__ import annotations

import gc
import threading
from contextlib import nullcontext
from typing import TYPE_CHECKING, Annotated, Any

import typer

from firmware.cli.analyze import print_analysis
from firmware.cli.options import (
    AsJson,
    BrokerUrl,
    ConfigFile,
    Distance,
    Emissivity,
    FrameStep,
    ReflectedTemp,
    StoreFolder,
    open_store,
    required_broker,
    stop_signal,
)
from firmware.cli.output import INCOMPLETE, print_json, say, shown_fields

if TYPE_CHECKING:
    from acquisition import InputError
    from firmware.service import ServiceResult
    from firmware.thermal import FrameResult


def run(
    config: ConfigFile = None,
    store: StoreFolder = None,
    broker: BrokerUrl = None,
    once: Annotated[bool, typer.Option("--once", help="Stop when no new frame or log is left.")] = False,
    emissivity: Emissivity = None,
    reflected_temp: ReflectedTemp = None,
    distance: Distance = None,
    frame_step: FrameStep = None,
    as_json: AsJson = False,
) -> None:
    """Run the service: inspect, store, and send whenever the broker can be reached.

    Example: pvscout run --config /etc/pvscout/pvscout.toml
    """
    gc.disable()  # Starting makes many objects and no garbage; the service turns this on again once it is warm.
    from firmware.config import ConfigError, load_config
    from firmware.records import KINDS, Clock
    from firmware.service import Devices, Service
    from firmware.service.inquiry import answering
    from sync import Uplink

    if config is None:
        raise ConfigError("run needs --config FILE")
    camera = {
        "emissivity": emissivity,
        "reflected_temp": reflected_temp,
        "distance": distance,
        "frame_step": frame_step,
    }
    settings = load_config(config, camera=camera, store={"path": store}, mqtt={"broker": broker})
    if not (settings.camera.source or settings.logs.paths or settings.inverter):
        raise ConfigError(f"{config}: nothing to watch: set source in [camera], an [[inverter]], or paths in [logs]")
    devices = Devices(settings)
    broker_in_use = required_broker(settings) if settings.mqtt.broker else None
    with stop_signal() as stop, open_store(settings) as records:
        service = Service(settings, records, Clock(settings.site.zone), devices, _Printer(as_json))
        uplink = broker_in_use and Uplink(records, broker_in_use, kinds=KINDS, health=lambda: service.problems)
        with uplink or nullcontext(), answering(config, service.checkups):
            service.run(stop, once=once)
    if once and devices.folder and not devices.folder.exists():
        raise typer.Exit(INCOMPLETE)


class _Printer:
    def __init__(self, as_json: bool) -> None:
        self._as_json, self._warned, self._lock = as_json, set[str](), threading.Lock()

    def __call__(self, outcome: ServiceResult) -> None:
        from firmware.electrical import LogResult
        from firmware.records import Tally
        from telemetry import Fault

        with self._lock:
            match outcome:
                case LogResult():
                    print_analysis(outcome, self._as_json)
                case Fault():
                    self._print("finding", shown_fields(outcome), f"{outcome.unit}: {outcome.kind}: {outcome.detail}")
                case Tally():
                    refused = "".join(f", {count} refused for {reason}" for reason, count in outcome.refused.items())
                    text = f"{outcome.day}: {outcome.inspected} frames inspected{refused}, {outcome.dropped} dropped"
                    self._print("tally", outcome.model_dump(), text)
                case _:
                    self._print_frame(outcome)

    def _print_frame(self, result: FrameResult | InputError) -> None:
        from acquisition import InputError
        from firmware.cli.frames import frame_line, frame_row, print_problems

        print_problems(result, self._warned)
        if self._as_json:
            print_json({"type": "frame", **frame_line(result)})
        # A line for every live frame would flood the journal.
        elif not isinstance(result, InputError) and not result.followed and (result.hotspots or not result.frame.live):
            file, status, *_, summary = frame_row(result)
            say(f"{file}: {status}: {summary}")

    def _print(self, kind: str, fields: dict[str, Any], text: str) -> None:
        if self._as_json:
            print_json({"type": kind, **fields})
        else:
            say(text)
