"""One reading from each configured device, and what to fix where there is none."""

import queue
import shutil
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from acquisition import DeviceError, Frame, InputError, find_images, read_irradiance_log
from acquisition.modbus import SunSpecDevice
from acquisition.pose import PoseSource, PoseUpdate
from firmware.config import Config
from firmware.service import Devices
from firmware.thermal import RESERVE

Reading = Mapping[str, Any]

_PATIENCE = 25.0  # Seconds for all devices together, since they are read side by side.
_POSE_SECONDS = 2.0


@dataclass(frozen=True)
class Checkup:
    device: str
    ok: bool
    reading: Reading | None = None
    problem: str | None = None


def examine(config: Config) -> Iterator[Checkup]:
    """In the config's order."""
    devices = Devices(config)
    answers: list[tuple[str, queue.Queue[Checkup]]] = []  # An inverter may be named like another device.
    for name, read in _readers(config, devices):
        answers.append((name, answer := queue.Queue[Checkup]()))
        threading.Thread(target=_try, args=(name, read, answer), daemon=True).start()
    deadline, all_answered = time.monotonic() + _PATIENCE, True
    for name, answer in answers:
        try:
            yield answer.get(timeout=max(0.0, deadline - time.monotonic()))
        except queue.Empty:
            all_answered = False
            yield Checkup(name, False, problem="the read is blocked; unplug the device and plug it in again")
    if all_answered:
        devices.close()


def _try(name: str, read: Callable[[], Reading], answer: "queue.Queue[Checkup]") -> None:
    try:
        answer.put(Checkup(name, True, read()))
    except (DeviceError, InputError, OSError) as error:
        answer.put(Checkup(name, False, problem=str(error)))


def _readers(config: Config, devices: Devices) -> Iterator[tuple[str, Callable[[], Reading]]]:
    if camera := devices.camera:
        yield "camera", lambda: _frame(camera.read())
    if devices.folder:
        yield "camera", partial(_folder, devices.folder)
    if visible := devices.visible:
        yield "visible camera", lambda: dict(zip(("height", "width"), visible.read().shape, strict=False))
    if weather := devices.weather:
        yield "irradiance", lambda: _weather(weather.read())
    if log := config.irradiance.log:
        settings = config.site.zone, config.logs.date_order, config.logs.columns
        yield "irradiance", lambda: {"irradiance": float(read_irradiance_log(log, *settings).irradiance[-1])}
    for name, source in devices.poses.items():
        yield name, partial(_pose, source)
    for name, inverter in devices.inverters.items():
        yield name, partial(_inverter, inverter)
    if panel := devices.panel:

        def open_panel() -> Reading:
            panel.open(lambda: None)
            return config.panel.model_dump(exclude_none=True)

        yield "panel", open_panel


def _frame(frame: Frame) -> Reading:
    height, width = frame.pixels.shape[:2]
    low, high = (round(float(extreme(frame.pixels)), 2) for extreme in (np.nanmin, np.nanmax))
    return {
        "width": width,
        "height": height,
        "scale": frame.scale,
        "min": low,
        "max": high,
        "warning": " ".join(frame.warnings) or None,
    }


def _folder(path: Path) -> Reading:
    if not path.exists():
        raise DeviceError(f"{path} does not exist; check source in [camera]")
    return {"files": len(find_images([path]))}


def _weather(reading: Reading) -> Reading:
    if reading.get("irradiance") is None:
        raise DeviceError(
            "the sensor answers, but with no usable irradiance; check preset or registers in [irradiance]"
        )
    return reading


def _pose(source: PoseSource) -> Reading:
    """Attitude, position and time come in separate messages."""
    known, deadline = PoseUpdate(), time.monotonic() + _POSE_SECONDS
    while not known or (time.monotonic() < deadline and not (known.orientation and known.position)):
        known = known.followed_by(source.read())
    return {key: value for part in (known.orientation, known.position) if part for key, value in asdict(part).items()}


def _inverter(device: SunSpecDevice) -> Reading:
    inputs = device.read()
    identity = asdict(device.identity) if device.identity else {}
    events = [word for words in device.events.values() for word in words]
    return {**inputs.pop(""), **identity, "state": device.state, "events": events, "inputs": inputs}


def examine_store(path: Path) -> str | None:
    """What would keep findings from being stored, without creating the store."""
    folder = next(each for each in (path.absolute(), *path.absolute().parents) if each.exists())
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        return f"store {path}: cannot write in {folder}: {error.strerror}"
    return f"store {path}: the disk is nearly full" if shutil.disk_usage(folder).free < RESERVE else None
