"""Polling inverters: their readings go on the charts, and their own alarms become findings."""

import threading
from collections.abc import Callable

from acquisition import WeatherTrack
from acquisition.modbus import SunSpecDevice
from firmware.clock import Clock
from firmware.config import Config
from firmware.electrical import History, Sample, Watch
from firmware.maintenance import ClockQuality, Moment, alarm_findings, record_findings
from sync import Store
from telemetry import Fault

_WEATHER = ("irradiance", "module_temp", "air_temp", "wind_speed", "humidity")


class Inverters:
    def __init__(
        self, config: Config, store: Store, clock: Clock, weather: WeatherTrack, report: Callable[[Fault], None]
    ) -> None:
        self._config, self._store, self._clock, self._weather, self._report = config, store, clock, weather, report
        self.watch = Watch(config, store, History(store.directory), clock)
        self._lock = threading.Lock()
        self._first_unverified: Moment | None = None

    def poll(self, name: str, device: SunSpecDevice) -> None:
        inputs = device.read()
        own = inputs.pop("")
        with self._lock:
            now = self._clock.now()
            self._follow_clock(now)
            weather = {key: own[key] for key in _WEATHER if own.get(key) is not None} | {**self._weather.at(now.uptime)}
            # A sole input is the inverter itself.
            units = {name: own} | {f"{name}/{key}": values for key, values in inputs.items() if len(inputs) > 1}
            time = round(now.time.timestamp())
            faults = self.watch.add(Sample(time, unit, values | weather) for unit, values in units.items())
        events = {f"{name}/{key}".rstrip("/"): words for key, words in device.events.items()}
        if alarms := alarm_findings(events, self._config.site.name, now):
            with self._store.transaction() as transaction:
                record_findings(transaction, alarms, now, self._config)
        for fault in faults:
            self._report(fault)

    def _follow_clock(self, now: Moment) -> None:
        first = self._first_unverified
        if now.quality is ClockQuality.UNVERIFIED:
            self._first_unverified = first or now
        elif first:
            error = (now.time - first.time).total_seconds() - (now.uptime - first.uptime)
            if round(error):
                self.watch.shift(first.time.timestamp(), round(error))
            self._first_unverified = None
