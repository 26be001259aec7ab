"""The loop: inspect the next frame, store what it shows, and say how things stand."""

import logging
import threading
from collections.abc import Callable
from dataclasses import replace

from acquisition import Conditions, Frame, InputError
from firmware.clock import Clock
from firmware.config import Config
from firmware.electrical import LogResult
from firmware.maintenance import ClockQuality, Tally, correct_times
from firmware.notify import Notifier
from firmware.recorder import Recorder
from firmware.service.background import Background
from firmware.service.capture import Surroundings
from firmware.service.devices import Devices
from firmware.service.replay import Done, Replay
from firmware.service.signals import Signals
from firmware.service.startup import warm_up
from firmware.service.tally import Counts
from firmware.thermal import FrameResult, Inspector
from sync import Store, StoreError
from telemetry import Fault

_log = logging.getLogger(__name__)

_IDLE_SECONDS = {True: 0.02, False: 0.25}  # With and without a live camera.
_CHECK_EVERY, _TALLY_EVERY = 1.0, 600.0  # Seconds.
_COMPILE_TIME = 900.0

Outcome = FrameResult | InputError | LogResult | Fault | Tally


class Service:
    """`report` is told of every outcome, from any thread."""

    def __init__(
        self, config: Config, store: Store, clock: Clock, devices: Devices, report: Callable[[Outcome], None]
    ) -> None:
        self._store, self._clock, self._devices, self._report = store, clock, devices, report
        self._inspector, self._recorder = Inspector(config), Recorder(store, config, clock)
        self._surroundings = Surroundings(config, clock, self._inspector)
        self.background = Background(config, store, clock, devices, self._recorder, self._surroundings, report)
        measured = self._measured_now if devices.weather else None
        self._replay = Replay(devices.folder, config, store, measured) if devices.folder else None
        self._signals, self._counts, self._notifier = Signals(devices), Counts(config.site.name), Notifier()
        self._in_hand: Done | None = None
        self._store_problem: str | None = None
        self._clock_was_set = False
        self._check_at, self._tally_at = 0.0, clock.uptime() + _TALLY_EVERY

    @property
    def problems(self) -> dict[str, str]:
        """What is wrong, by device."""
        return self.background.problems | ({"store": self._store_problem} if self._store_problem else {})

    def run(self, stop: threading.Event, *, once: bool = False) -> None:
        """Until `stop` is set or, with `once`, until no frame is waiting."""
        if self._devices.camera or self._devices.folder:
            self._notifier.extend_start(_COMPILE_TIME)
            warm_up(pictures=not self._devices.camera)
        if once or (self._replay and self._devices.weather):
            # Else a folder's first frames would be refused for want of a reading.
            for sensor in self.background.sensors:
                sensor.run_once()
        self.background.start(chores=not once)
        self._notifier.ready()
        try:
            while not stop.is_set():
                self._notifier.alive()
                if not self.step():
                    if once:
                        break
                    stop.wait(_IDLE_SECONDS[self._devices.camera is not None])
            for chore in self.background.chores if once else ():
                chore.run_once()
        finally:
            self._notifier.stopping()
            self.close()

    def step(self) -> bool:
        """Says whether a frame was dealt with. One that cannot be stored stays in hand, and no other is taken."""
        try:
            self._in_hand = self._in_hand or self._next_frame()
            worked = self._record()
            self._keep_house()
            self._store_problem = None
        except StoreError as error:
            worked, self._store_problem = False, str(error)
            self._recorder.evidence.free_disk()
        if (now := self._clock.uptime()) >= self._check_at:
            self._check_at = now + _CHECK_EVERY
            self._signals.health(self.problems, self._store.backlog() > 0, now)
            self._notifier.status("; ".join(f"{name}: {why}" for name, why in self.problems.items()) or "All is well")
        return worked

    def close(self) -> None:
        if self._replay:
            self._replay.close()
        self._record()
        self.background.stop()
        # Frames that were taken but not yet looked at may show a fault too.
        while self._devices.camera and self.step():
            pass
        self._save_tally()

    def _next_frame(self) -> Done | None:
        if self._replay:
            return self._replay.next()
        if not (taken := self.background.shutter.take()):
            return None
        frame = self._surroundings.place(*taken)
        try:
            return self._inspector.inspect(frame, self._surroundings.conditions(taken[0], frame)), {}
        except Exception:  # One odd frame must not ground a flight.
            _log.exception("a frame could not be inspected")
            return None

    def _measured_now(self, frame: Frame) -> Conditions:
        return self._surroundings.conditions(self._clock.uptime(), replace(frame, live=False))

    def _record(self) -> bool:
        if self._in_hand is None:
            return False
        result, state = self._in_hand
        findings = self._recorder.record(result if isinstance(result, FrameResult) else None, state)
        self._in_hand = None
        if isinstance(result, FrameResult) and result.frame.live:
            self._signals.gate(result.verdict, self._clock.uptime())
            if findings:
                self.background.photograph(findings)
        self._signals.found(findings, self._clock.uptime())
        if result:
            self._counts.add(result)
            self._report(result)
        return True

    def _keep_house(self) -> None:
        if not self._clock_was_set and (now := self._clock.now()).quality is not ClockQuality.UNVERIFIED:
            with self._store.transaction() as transaction:
                correct_times(transaction, now)
            self._clock_was_set = True
        if self._clock.uptime() >= self._tally_at:
            self._save_tally()

    def _save_tally(self) -> None:
        now = self._clock.now()
        self._tally_at = now.uptime + _TALLY_EVERY
        if tally := self._counts.save(self._store, now.time.date(), self.background.shutter.dropped):
            self._report(tally)
