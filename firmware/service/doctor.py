"""One reading from each configured device, and what to fix where there is none."""

import queue
import shutil
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from acquisition import DeviceError, InputError, find_images, read_irradiance_log
from acquisition.modbus import InverterDevice
from acquisition.pose import PoseSource
from firmware.config import Config
from firmware.service import Devices
from firmware.service.checkups import (
    Checkup,
    Reading,
    RecentPose,
    frame_reading,
    inverter_reading,
    picture_reading,
    weather_reading,
)
from firmware.service.inquiry import ask
from firmware.thermal import RESERVE

_PATIENCE = 25.0  # Seconds for all devices together, since they are read side by side.
_Readers = Iterator[tuple[str, Callable[[], Reading]]]


def examine_through_service(config: Config, config_file: Path) -> list[Checkup] | None:
    """A running service holds the devices, so its last readings are taken. None if there is no service."""
    deadline = time.monotonic() + _PATIENCE
    while (heard := ask(config_file)) and not all(heard.values()) and time.monotonic() < deadline:
        time.sleep(0.3)
    if heard is None:
        return None
    waiting = "the service has no answer yet; try again in a minute"
    checkups = [checkup or Checkup(name, False, problem=waiting) for name, checkup in heard.items()]
    return checkups + [_try(name, read) for name, read in _file_readers(config, Devices(config)) if name not in heard]


def examine(config: Config) -> Iterator[Checkup]:
    """In the config's order."""
    devices = Devices(config)
    answers: list[tuple[str, queue.Queue[Checkup]]] = []  # An inverter may be named like another device.
    for name, read in _readers(config, devices):
        answers.append((name, answer := queue.Queue[Checkup]()))
        threading.Thread(target=_answer, args=(name, read, answer), daemon=True).start()
    deadline, all_answered = time.monotonic() + _PATIENCE, True
    for name, answer in answers:
        try:
            yield answer.get(timeout=max(0.0, deadline - time.monotonic()))
        except queue.Empty:
            all_answered = False
            yield Checkup(name, False, problem="the read is blocked; unplug the device and plug it in again")
    if all_answered:
        devices.close()


def _answer(name: str, read: Callable[[], Reading], answer: "queue.Queue[Checkup]") -> None:
    answer.put(_try(name, read))


def _try(name: str, read: Callable[[], Reading]) -> Checkup:
    try:
        return Checkup(name, True, read())
    except (DeviceError, InputError, OSError) as error:
        return Checkup(name, False, problem=str(error))


def _file_readers(config: Config, devices: Devices) -> _Readers:
    if devices.folder:
        yield "camera", partial(_folder, devices.folder)
    if log := config.irradiance.log:
        settings = config.site.zone, config.logs.date_order, config.logs.columns
        yield "irradiance", lambda: {"irradiance": float(read_irradiance_log(log, *settings).irradiance[-1])}


def _readers(config: Config, devices: Devices) -> _Readers:
    if camera := devices.camera:
        yield "camera", lambda: frame_reading(camera.read())
    yield from _file_readers(config, devices)
    if visible := devices.visible:
        yield "visible camera", lambda: picture_reading(visible.read())
    if weather := devices.weather:
        yield "irradiance", lambda: weather_reading(weather.read())
    for name, source in devices.poses.items():
        yield name, partial(_pose, source)
    for name, inverter in devices.inverters.items():
        yield name, partial(_inverter, inverter)
    if panel := devices.panel:

        def open_panel() -> Reading:
            panel.open(lambda: None)
            return config.panel.model_dump(exclude_none=True)

        yield "panel", open_panel


def _folder(path: Path) -> Reading:
    if not path.exists():
        raise DeviceError(f"{path} does not exist; check source in [camera]")
    return {"files": len(find_images([path]))}


def _pose(source: PoseSource) -> Reading:
    recent = RecentPose(source)
    recent.read()
    while (reading := recent.reading()) is None:
        recent.read()
    return reading


def _inverter(device: InverterDevice) -> Reading:
    return inverter_reading(device, device.read())


def examine_store(path: Path) -> str | None:
    """What would keep findings from being stored, without creating the store."""
    folder = next(each for each in (path.absolute(), *path.absolute().parents) if each.exists())
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        return f"store {path}: cannot write in {folder}: {error.strerror}"
    return f"store {path}: the disk is nearly full" if shutil.disk_usage(folder).free < RESERVE else None
