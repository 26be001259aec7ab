"""Live readings, judged by the same code as a recorded log."""

import logging
import threading
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime, time, timedelta

import numpy as np

from firmware.config import Config
from firmware.electrical.batches import daily_batches
from firmware.electrical.findings import record_faults
from firmware.electrical.history import History, Sample
from firmware.electrical.recording import record_diagnosis
from firmware.electrical.units import configured_limits, configured_unit, diagnose
from firmware.records import TELEMETRY, Clock
from sync import Store
from telemetry import Diagnosis, Fault, FaultKind, Readings
from telemetry.residuals import Calibration, Monitor

_log = logging.getLogger(__name__)

_SAVE_EVERY = 600  # Seconds. Saving each sample would wear out an SD card.
_MOST_UNSAVED = 20_000  # Samples, while the disk is full. The oldest go.
_MOST_REVIEWED = 160_000  # Samples. A review's memory grows with them, and the service must fit a small Pi.
_NO_LOSS = (FaultKind.NO_DATA, FaultKind.SHADING)


class Watch:
    """`add` charts each sample as it comes. `review` runs every check over the recent history, and may take seconds,
    so it can be called from another thread. A unit is charted once a review has calibrated it.
    """

    def __init__(self, config: Config, store: Store, history: History, clock: Clock) -> None:
        self._config, self._store, self._history, self._clock = config, store, history, clock
        self._lock = threading.RLock()
        self._monitors: dict[str, Monitor | None] = {}
        self._unsaved: deque[Sample] = deque(maxlen=_MOST_UNSAVED)
        self._faults: dict[tuple[str, datetime], Fault] = {}  # To be saved.
        self._known: set[tuple[str, datetime, FaultKind]] = set()

    def add(self, samples: Iterable[Sample]) -> list[Fault]:
        """Returns the faults that these samples reveal, which are stored at once."""
        with self._lock:
            faults = []
            for sample in samples:
                self._unsaved.append(sample)
                if monitor := self._monitor(sample.unit):
                    values = {name: np.array([value], float) for name, value in sample.values.items()}
                    faults += monitor.update(Readings(np.array([sample.time], float), **values))
            self._faults |= {(fault.unit, fault.start): fault for fault in faults}
            new = {key: fault for fault in faults if (key := (fault.unit, fault.start, fault.kind)) not in self._known}
            if new or (self._unsaved and abs(self._unsaved[-1].time - self._unsaved[0].time) >= _SAVE_EVERY):
                self.save()
            self._known.update(new)
            return list(new.values())

    def save(self) -> None:
        """What cannot be written is kept for the next time."""
        with self._lock:
            if self._unsaved:
                self._save_charts()
                self._history.add(self._unsaved)
                self._unsaved.clear()

    def shift(self, times: Iterable[int], seconds: int) -> None:
        """The clock has jumped by this much, and was wrong for the samples of these times."""
        with self._lock:
            # They bear the old times, and only lengthen stored findings, as the next review will.
            self._faults.clear()
            # A chart passes over samples that are older than its last, so each starts afresh.
            for name, monitor in self._monitors.items():
                self._monitors[name] = monitor and self._new_monitor(name, monitor.calibration)
            self._save_charts()
            self.save()
            self._history.shift(times, seconds)

    def review(self) -> Diagnosis:
        self.save()
        recent = self._history.recent(_MOST_REVIEWED)
        units = {name: configured_unit(name, self._config) for name in recent}
        diagnosis = diagnose({units[name]: readings for name, readings in recent.items()}, self._config)
        today = self._clock.now().time.date()
        # A day's PR is not known until the day is over.
        faults = [
            fault for fault in diagnosis.faults if fault.kind is not FaultKind.LOW_PR or fault.start.date() < today
        ]
        suspects = {unit for fault in faults if fault.kind not in _NO_LOSS for unit in (fault.unit, *fault.units)}
        midnight = datetime.combine(today, time(), self._config.site.zone)
        with self._lock, self._store.transaction() as transaction:
            settled = replace(diagnosis, faults=faults)
            record_diagnosis(transaction, settled, self._clock.now(), self._config, live_until=midnight)
        self._send_hours(today)
        for name, unit in units.items():
            check = diagnosis.checks.get(unit.id)
            with self._lock:
                held = self._monitor(name)
                # A fault that outlasts the recent history must not be learned as health.
                if check and check.calibration and not (held and (held.ongoing or unit.id in suspects)):
                    self._monitors[name] = self._new_monitor(name, check.calibration)
        return diagnosis

    def _save_charts(self) -> None:
        with self._store.transaction() as transaction:
            record_faults(transaction, self._faults.values(), self._clock.now(), self._config, live=True)
            for unit, monitor in self._monitors.items():
                if monitor:
                    transaction.set_state(self._key(unit), monitor.state())
        self._faults.clear()

    def _new_monitor(self, name: str, calibration: Calibration) -> Monitor:
        config = self._config
        return Monitor(configured_unit(name, config), calibration, config.site.zone, configured_limits(config))

    def _send_hours(self, today: date) -> None:
        """Yesterday's too, since its last hour ended after its last review."""
        zone = self._config.site.zone
        since = datetime.combine(today - timedelta(days=1), time(), zone).timestamp()
        batches = list(daily_batches(self._history.hourly(since), self._config.site.name, zone))
        with self._store.transaction() as transaction:
            for batch in batches:
                transaction.put(TELEMETRY, batch)

    def _monitor(self, name: str) -> Monitor | None:
        if name not in self._monitors:
            with self._store.transaction() as transaction:
                state = transaction.get_state(self._key(name))
            self._monitors[name] = None
            try:
                if state:
                    unit, limits = configured_unit(name, self._config), configured_limits(self._config)
                    self._monitors[name] = Monitor.restore(unit, state, self._config.site.zone, limits)
            except ValueError as error:
                _log.warning("%s; it will be calibrated again", error)
        return self._monitors[name]

    def _key(self, name: str) -> str:
        """A calibration holds only for the array that it was made for."""
        unit = configured_unit(name, self._config)
        return f"monitor:{name}:{unit.peak_power}:{unit.modules_in_series}:{unit.strings}"
