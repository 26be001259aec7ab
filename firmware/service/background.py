"""Everything that runs beside the loop, each job on its own thread."""

import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from acquisition import Frame
from acquisition.cameras import ThermalCamera, VisibleCamera
from acquisition.modbus import SunSpecWeather, WeatherSensor
from acquisition.pose import PoseSource
from firmware.config import Config
from firmware.electrical import LogResult
from firmware.records import Clock, Finding
from firmware.service.capture import Shutter, Surroundings
from firmware.service.checkups import Checkup, Reading, RecentPose, frame_reading, picture_reading, weather_reading
from firmware.service.devices import Devices
from firmware.service.inverters import Inverters
from firmware.service.periodic_jobs import plan_periodic_jobs
from firmware.service.worker import Worker
from firmware.thermal import Recorder
from sync import Store
from telemetry import Fault

_WEATHER_INTERVAL, _STOP_TIMEOUT = 1.0, 3.0  # Seconds.
_INVERTER = "inverter "
_QUEUED_PHOTOS = 2
_PHOTO_DELAY = 3.0  # Seconds after its frame, beyond which a photo would show somewhere else.


class Background:
    def __init__(
        self,
        config: Config,
        store: Store,
        clock: Clock,
        devices: Devices,
        recorder: Recorder,
        surroundings: Surroundings,
        report: Callable[[LogResult | Fault], None],
    ) -> None:
        self._clock, self._devices, self._recorder, self._surroundings = clock, devices, recorder, surroundings
        self.shutter = Shutter(config.camera.trigger, config.camera.interval)
        self.inverters = Inverters(config, store, clock, surroundings.weather, report)
        self._to_photograph: queue.Queue[tuple[float, str, list[Finding]]] = queue.Queue(_QUEUED_PHOTOS)
        self._visible_running: Reading | None = None
        self._pose_is_replayed = "://" not in (config.pose.mavlink or "://")
        self._stop, self._threads = threading.Event(), dict[Worker, threading.Thread]()

        self.sensors = [self._pose_worker(name, source) for name, source in devices.poses.items()]
        if devices.weather:
            measure = partial(self._measure, devices.weather)
            self.sensors.append(Worker("irradiance", measure, _WEATHER_INTERVAL, describe=weather_reading))
        for each in config.inverter:
            poll = partial(self.inverters.poll, each.id, devices.inverters[each.id])
            self.sensors.append(Worker(_INVERTER + each.id, poll, each.interval, patience=120, describe=dict))
        self.periodic_jobs = plan_periodic_jobs(config, store, clock, self.inverters.watch, report)
        self._workers = [*self.sensors, *self.periodic_jobs]
        if devices.camera:
            self._workers.append(Worker("camera", partial(self._capture, devices.camera), describe=frame_reading))
        if devices.visible:
            self._workers.append(Worker("visible camera", partial(self._photograph, devices.visible), describe=dict))
        if devices.panel:
            pins = config.panel.model_dump(exclude_none=True)
            open_panel = partial(devices.panel.open, self.shutter.press)
            self._workers.append(Worker("panel", open_panel, interval=None, describe=lambda _: pins))

    def add(self, worker: Worker) -> None:
        """Before the start."""
        self._workers.append(worker)

    def checkups(self) -> dict[str, Checkup | None]:
        return {each.name: each.checkup(each.name.removeprefix(_INVERTER)) for each in self._workers if each.describe}

    @property
    def problems(self) -> dict[str, str]:
        return {worker.name: problem for worker in self._workers if (problem := worker.problem)}

    def start(self, *, periodic_jobs: bool = True) -> None:
        self._threads = {
            each: each.start(self._stop) for each in self._workers if periodic_jobs or each not in self.periodic_jobs
        }

    def stop(self) -> None:
        """A driver that is blocked is left to end with the process, since closing it would block too."""
        self._stop.set()
        deadline = time.monotonic() + _STOP_TIMEOUT
        for thread in self._threads.values():
            thread.join(max(0.0, deadline - time.monotonic()))
        if not any(thread.is_alive() for worker, thread in self._threads.items() if worker not in self.periodic_jobs):
            self._devices.close()

    def photograph(self, seen_at: float, frame: str, findings: list[Finding]) -> None:
        """`seen_at` is the uptime of the frame that showed them."""
        with suppress(queue.Full):
            self._to_photograph.put_nowait((seen_at, frame, findings))

    def _capture(self, camera: ThermalCamera) -> Frame:
        frame = camera.read()
        self.shutter.offer(self._clock.uptime(), frame)
        return frame

    def _pose_worker(self, name: str, source: PoseSource) -> Worker:
        recent = RecentPose(source)
        return Worker(name, partial(self._follow, recent), describe=lambda _: recent.reading())

    def _follow(self, source: RecentPose) -> None:
        update = source.read()
        self._surroundings.pose.add(self._clock.uptime(), update)
        if update.unix_time and not self._pose_is_replayed:
            self._clock.hear_gps(update.unix_time)

    def _measure(self, sensor: WeatherSensor | SunSpecWeather) -> Reading:
        reading = sensor.read()
        self._surroundings.weather.add(self._clock.uptime(), reading)
        return reading

    def _photograph(self, camera: VisibleCamera) -> Reading:
        running, self._visible_running = self._visible_running, None
        # Starting takes a second or two, so it is not left until there is a finding.
        running = running or picture_reading(camera.read())
        with suppress(queue.Empty):
            seen_at, frame, findings = self._to_photograph.get(timeout=1)
            if self._clock.uptime() - seen_at <= _PHOTO_DELAY:
                self._recorder.add_photo(frame, findings, camera.read())
        self._visible_running = running
        return running
