"""Everything that runs beside the loop, each job on its own thread."""

import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from acquisition.cameras import ThermalCamera, VisibleCamera
from acquisition.modbus import SunSpecWeather, WeatherSensor
from acquisition.pose import PoseSource
from firmware.clock import Clock
from firmware.config import Config
from firmware.electrical import LogResult
from firmware.evidence import View
from firmware.maintenance import Finding, raise_routines
from firmware.recorder import Recorder
from firmware.service.capture import Shutter, Surroundings
from firmware.service.devices import Devices
from firmware.service.inverters import Inverters
from firmware.service.logs import analyze_if_changed
from firmware.service.worker import Worker
from sync import Store
from telemetry import Fault

_HOUR = 3600.0
_WEATHER_INTERVAL, _LOGS_INTERVAL = 1.0, 5.0  # Seconds.
_STOP_TIMEOUT = 3.0


def _check_soiling(config: Config, store: Store, clock: Clock) -> None:
    from firmware.soiling import check_soiling

    check_soiling(config, store, clock)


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
        # One place only: a later photo would show somewhere else.
        self._to_photograph: queue.Queue[list[Finding]] = queue.Queue(1)
        self._visible_running = False
        self._pose_is_replayed = "://" not in (config.pose.mavlink or "://")
        self._stop, self._threads = threading.Event(), list[threading.Thread]()

        def read_logs() -> None:
            if result := analyze_if_changed(config, store, clock):
                report(result)

        def warn_early() -> None:
            from firmware.electrical.warning import check_baselines

            for warning in check_baselines(config, store, clock):
                report(warning)

        self.sensors = [Worker(name, partial(self._follow, source)) for name, source in devices.poses.items()]
        if devices.weather:
            self.sensors.append(Worker("irradiance", partial(self._measure, devices.weather), _WEATHER_INTERVAL))
        for each in config.inverter:
            poll = partial(self.inverters.poll, each.id, devices.inverters[each.id])
            self.sensors.append(Worker(f"inverter {each.id}", poll, each.interval, patience=120))
        self.chores = [Worker("logs", read_logs, _LOGS_INTERVAL, _HOUR)] if config.logs.paths else []
        if config.inverter:
            self.chores.append(Worker("review", self.inverters.watch.review, _HOUR, _HOUR))
            self.chores.append(Worker("baselines", warn_early, _HOUR, _HOUR))
        if config.inverter or config.logs.paths:
            self.chores.append(Worker("soiling", partial(_check_soiling, config, store, clock), 24 * _HOUR, _HOUR))
        if config.maintenance.routines:
            self.chores.append(Worker("routines", lambda: raise_routines(store, clock.now(), config), _HOUR, _HOUR))
        self._workers = [*self.sensors, *self.chores]
        if devices.camera:
            self._workers.append(Worker("camera", partial(self._capture, devices.camera)))
        if devices.visible:
            self._workers.append(Worker("visible camera", partial(self._photograph, devices.visible)))
        if devices.panel:
            self._workers.append(Worker("panel", partial(devices.panel.open, self.shutter.press), interval=None))

    @property
    def problems(self) -> dict[str, str]:
        return {worker.name: problem for worker in self._workers if (problem := worker.problem)}

    def start(self, *, chores: bool = True) -> None:
        self._threads = [worker.start(self._stop) for worker in self._workers if chores or worker not in self.chores]

    def stop(self) -> None:
        """A driver that is blocked is left to end with the process, since closing it would block too."""
        self._stop.set()
        deadline = time.monotonic() + _STOP_TIMEOUT
        for thread in self._threads:
            thread.join(max(0.0, deadline - time.monotonic()))
        if not any(thread.is_alive() for thread in self._threads):
            self._devices.close()
        self.inverters.watch.save()

    def photograph(self, findings: list[Finding]) -> None:
        with suppress(queue.Full):
            self._to_photograph.put_nowait(findings)

    def _capture(self, camera: ThermalCamera) -> None:
        frame = camera.read()
        self.shutter.offer(self._clock.uptime(), frame)

    def _follow(self, source: PoseSource) -> None:
        update = source.read()
        self._surroundings.pose.add(self._clock.uptime(), update)
        if update.unix_time and not self._pose_is_replayed:
            self._clock.hear_gps(update.unix_time)

    def _measure(self, sensor: WeatherSensor | SunSpecWeather) -> None:
        reading = sensor.read()
        self._surroundings.weather.add(self._clock.uptime(), reading)

    def _photograph(self, camera: VisibleCamera) -> None:
        was_running, self._visible_running = self._visible_running, False
        if not was_running:
            # Starting takes a second or two, which a drone flies on for.
            camera.read()
            with suppress(queue.Empty):
                self._to_photograph.get_nowait()
        with suppress(queue.Empty):
            findings = self._to_photograph.get(timeout=1)
            self._recorder.illustrate(findings, View.VISIBLE, camera.read())
        self._visible_running = True
