"""The demo's job: record, inspect with no link, then bring a broker up, deliver, and report."""

import shutil
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from acquisition import ANNOTATED_SUFFIX
from firmware.config import Config, ConfigError, load_config
from firmware.demo.polling import poll_inverters
from firmware.demo.scenario import SHOTS, write_recordings
from firmware.demo.scoring import PlantedFault, score
from firmware.records import FINDINGS, KINDS, Clock
from firmware.report import write_report
from firmware.service import Devices, Service, ServiceResult
from firmware.thermal import FrameResult, annotate, save_picture
from sync import Collector, Store, drain, embedded_broker

_LINK_TIMEOUT = 30
_FOLDERS = ("recordings", "pictures", "device", "office", "report")
_MARKER = ".pvscout-demo"


@dataclass(frozen=True)
class DemoResult:
    faults: list[PlantedFault]
    false_alarms: list[str]
    frames: int
    refused: dict[str, str]
    stored: int
    delivered: int


def run_demo(folder: Path, progress: Callable[[str], None]) -> DemoResult:
    _clear(folder)
    progress("Simulating a survey")
    config = load_config(write_recordings(folder / "recordings"))

    with Store(folder / "device", device_id="demo-drone") as device, Store(folder / "office") as office:
        progress("Inspecting with no link")
        refused = _inspect(config, device, folder / "pictures")
        progress("Polling three inverters and a reference cell over Modbus, ten days in a few seconds")
        poll_inverters(config, device)
        stored = device.backlog()

        progress(f"The link is back: sending {stored} records through a broker on loopback")
        with embedded_broker() as broker, Collector(office, broker, KINDS) as collector:
            collector.wait_ready(_LINK_TIMEOUT)
            if problem := drain(device, broker, _LINK_TIMEOUT).problem:
                progress(problem)
        faults, false_alarms = score([stored.record for stored in office.records(FINDINGS)])
        write_report(device, folder / "report", config)
    return DemoResult(faults, false_alarms, len(SHOTS), refused, stored, collector.received)


def _clear(folder: Path) -> None:
    """Remove an earlier demo's output, and never anything else."""
    existing = [folder / name for name in _FOLDERS if (folder / name).exists()]
    if existing and not (folder / _MARKER).exists():
        raise ConfigError(f"{existing[0]}: exists and is not the demo's; give --out an empty folder")
    for path in existing:
        shutil.rmtree(path)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _MARKER).touch()


def _inspect(config: Config, store: Store, pictures: Path) -> dict[str, str]:
    """Returns the refused frames with their reasons."""
    refused = {}

    def draw(outcome: ServiceResult) -> None:
        if isinstance(outcome, FrameResult):
            name = Path(outcome.frame.source).name
            save_picture(annotate(outcome), pictures / f"{name}{ANNOTATED_SUFFIX}")
            if not outcome.verdict.passed:
                refused[name] = outcome.verdict.explanation

    Service(config, store, Clock(config.site.zone), Devices(config), draw).run(threading.Event(), once=True)
    return refused
