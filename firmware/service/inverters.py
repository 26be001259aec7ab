"""Polling inverters: their readings go on the charts, and their own alarms become findings."""

import threading
from collections import deque
from collections.abc import Callable, Mapping, Sequence

from acquisition import WeatherTrack
from acquisition.modbus import InverterDevice
from firmware.config import Config
from firmware.electrical import History, Sample, Watch, alarm_findings
from firmware.maintenance import record_findings
from firmware.records import FINDINGS, Clock, ClockQuality, Finding, Moment
from firmware.service.checkups import Reading, inverter_reading
from sync import Store
from telemetry import Fault

_WEATHER = ("irradiance", "module_temp", "air_temp", "wind_speed", "humidity")
_DRIFT = 5  # Seconds.
_MOST_UNVERIFIED = 100_000

Events = Mapping[str, Sequence[str]]


class Inverters:
    def __init__(
        self, config: Config, store: Store, clock: Clock, weather: WeatherTrack, report: Callable[[Fault], None]
    ) -> None:
        self._config, self._store, self._clock, self._weather, self._report = config, store, clock, weather, report
        self.watch = Watch(config, store, History(store.directory), clock)
        self._lock = threading.Lock()
        self._last: Moment | None = None
        self._unverified: deque[int] = deque(maxlen=_MOST_UNVERIFIED)  # The times of samples that may need moving.
        self._alarms: dict[str, tuple[Events, Moment, set[str]]] = {}  # Each inverter's last poll, and its findings.

    def poll(self, name: str, device: InverterDevice) -> Reading:
        inputs = device.read()
        reading = inverter_reading(device, inputs)
        own = _from_the_sun(inputs.pop(""))
        with self._lock:
            now = self._clock.now()
            # First, so that no trouble with the history can cost an arc or a ground fault.
            self._store_alarms(name, device.events, now)
            self._follow_clock(now)
            weather = {key: own[key] for key in _WEATHER if own.get(key) is not None} | {**self._weather.at(now.uptime)}
            # A sole input is the inverter itself.
            units = {name: own} | {f"{name}/{key}": values for key, values in inputs.items() if len(inputs) > 1}
            time = round(now.time.timestamp())
            if now.quality is ClockQuality.UNVERIFIED:
                self._unverified.append(time)
            faults = self.watch.add(Sample(time, unit, values | weather) for unit, values in units.items())
        for fault in faults:
            self._report(fault)
        return reading

    def _store_alarms(self, name: str, events: Events, now: Moment) -> None:
        def findings(of: Events) -> list[Finding]:
            by_unit = {f"{name}/{key}".rstrip("/"): words for key, words in of.items()}
            return alarm_findings(by_unit, self._config.site.name, now)

        before, then, stored = self._alarms.get(name, ({}, now, set()))
        if _jump(then, now):  # A corrected date is no new day.
            stored = {alarm.id for alarm in findings(before)}
        alarms = findings(events)
        if new := [alarm.model_copy(update={"start": now.time}) for alarm in alarms if alarm.id not in stored]:
            with self._store.transaction() as transaction:
                unheard = [alarm for alarm in new if not transaction.get(FINDINGS, alarm.id)]
                record_findings(transaction, unheard, now, self._config)
        self._alarms[name] = events, now, {alarm.id for alarm in alarms}

    def _follow_clock(self, now: Moment) -> None:
        """Every jump is followed, since NTP sets the clock some time before the kernel calls it synchronised."""
        if jump := _jump(self._last or now, now):
            self.watch.shift(self._unverified, jump)
            self._unverified = deque((time + jump for time in self._unverified), _MOST_UNVERIFIED)
        if now.quality is not ClockQuality.UNVERIFIED:
            self._unverified.clear()
        self._last = now


def _from_the_sun(readings: dict[str, float | None]) -> dict[str, float | None]:
    """What went into a hybrid's battery was made by the array, and what came out of it was not."""
    own = {name: value for name, value in readings.items() if name not in ("battery_power", "energy")}
    if (battery := readings.get("battery_power")) and (delivered := readings.get("ac_power")) is not None:
        own["ac_power"] = max(0.0, delivered + battery)
    return own


def _jump(then: Moment, now: Moment) -> int:
    """Seconds by which the clock was set between the two; 0 for its usual drift."""
    seconds = round(now.time.timestamp() - then.time.timestamp() - (now.uptime - then.uptime))
    return seconds if abs(seconds) > _DRIFT else 0
