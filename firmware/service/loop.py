"""The loop: inspect the next frame, store what it shows, and say how things stand."""

import gc
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace

from acquisition import Conditions, Frame, InputError, Refusal, Verdict
from firmware.config import Config
from firmware.electrical import LogResult
from firmware.records import Clock, ClockQuality, Tally, correct_times
from firmware.service.background import Background
from firmware.service.capture import Surroundings
from firmware.service.checkups import Checkup
from firmware.service.devices import Devices
from firmware.service.notify import Notifier
from firmware.service.page import ServicePage
from firmware.service.pauses import Pauses
from firmware.service.replay import Done, Replay, given_up
from firmware.service.signals import Signals
from firmware.service.tally import Counts
from firmware.service.worker import Worker
from firmware.thermal import FrameResult, Inspector, LiveInspector, Recorder
from firmware.web import Health, Live
from sync import Store, StoreError
from telemetry import Fault
from vision import warm_up

_IDLE_SECONDS = {True: 0.02, False: 0.25}  # With and without a live camera.
_CHECK_EVERY, _TALLY_EVERY = 1.0, 600.0  # Seconds.
_VERDICT_LASTS = 5.0  # Seconds for which the gate's light shows the last frame's verdict.
_COMPILE_TIME = 900.0

ServiceResult = FrameResult | InputError | LogResult | Fault | Tally


class Service:
    """`report` is told of every outcome, from any thread."""

    def __init__(
        self, config: Config, store: Store, clock: Clock, devices: Devices, report: Callable[[ServiceResult], None]
    ) -> None:
        self._store, self._clock, self._devices, self._report = store, clock, devices, report
        self._inspector, self._recorder = Inspector(config), Recorder(store, config, clock)
        self._surroundings = Surroundings(config, clock, self._inspector)
        self._stream, self._source = LiveInspector(self._inspector, config), config.camera.source or "camera"
        self.background = Background(config, store, clock, devices, self._recorder, self._surroundings, report)
        measured = self._measured_now if devices.weather else None
        self._replay = Replay(devices.folder, config, store, measured) if devices.folder else None
        self._signals, self._counts, self._notifier = Signals(devices), Counts(config.site.name), Notifier()
        self._pauses = Pauses(self._recorder, config, clock, self._notifier.alive)
        self._page = ServicePage(config, store.directory, self.live) if config.web.listen else None
        if self._page:
            self.background.add(Worker("page", self._page.open, interval=None))
        self._latest: tuple[FrameResult, float] | None = None  # With its uptime.
        self._frames = Counter[bool]()  # By whether they passed the gate.
        self._in_hand: Done | None = None
        self._store_problem: str | None = None
        self._times_are_right = False
        self._taken_at = clock.uptime()
        self._check_at, self._tally_at = 0.0, clock.uptime() + _TALLY_EVERY

    @property
    def problems(self) -> dict[str, str]:
        """What is wrong, by device."""
        own = {"camera": self._replay.problem if self._replay else None, "store": self._store_problem}
        return self.background.problems | {name: problem for name, problem in own.items() if problem}

    def checkups(self) -> dict[str, Checkup | None]:
        """Each device's last reading, and whatever else is wrong. None for a device that has not been read yet."""
        failed = {name: Checkup(name, False, problem=problem) for name, problem in self.problems.items()}
        return failed | self.background.checkups()

    def live(self) -> Live:
        """From any thread."""
        now = self._clock.uptime()
        result, at = self._latest or (None, now)
        gate = result.verdict if result else None
        if self._devices.camera and (not result or now - at > _VERDICT_LASTS):
            gate = self._surroundings.outlook(now)
        if "camera" in self.problems:
            gate = Verdict(None, None, (Refusal("stale_sensor", "the camera gives no frames"),), ())
        checkups = self.checkups().items()
        health = [Health(name, each.ok, each.problem) if each else Health(name, None) for name, each in checkups]
        return Live(result, now - at, gate, health, self._frames[True], self._frames[False])

    def run(self, stop: threading.Event, *, once: bool = False) -> None:
        """Until `stop` is set or, with `once`, until no frame is waiting."""
        if self._devices.camera or self._devices.folder:
            self._notifier.extend_start(_COMPILE_TIME)
            warm_up(pictures=not self._devices.camera, stop=stop)
        gc.freeze()  # What is loaded stays, so the collector need never walk it.
        gc.enable()
        if stop.is_set():
            return
        if once or (self._replay and self._devices.weather):
            # Else a folder's first frames would be refused for want of a reading.
            for sensor in self.background.sensors:
                sensor.run_once()
        self.background.start(periodic_jobs=not once)
        self._notifier.ready()
        try:
            while not stop.is_set():
                self._notifier.alive()
                if not self.step():
                    if once:
                        break
                    # Not `stop.wait`: that takes a lock, and a signal handler which sets `stop` could deadlock on it.
                    time.sleep(_IDLE_SECONDS[self._devices.camera is not None])
            if once:
                self._pauses.end()
            for job in self.background.periodic_jobs if once else ():
                job.run_once()
        finally:
            self._notifier.stopping()
            self.close()

    def step(self) -> bool:
        """Says whether a frame was dealt with. One that cannot be stored stays in hand, and no other is taken."""
        try:
            self._in_hand = self._in_hand or self._next_frame()
            worked = self._record()
            self._pauses.check()
            self._keep_house()
            self._store_problem = None
        except StoreError as error:
            worked, self._store_problem = False, str(error)
        if (now := self._clock.uptime()) >= self._check_at:
            self._check_at = now + _CHECK_EVERY
            self._check(now)
        return worked

    def close(self) -> None:
        """Raises StoreError if anything is left unstored, but only after trying all the rest."""
        with ExitStack() as afterwards:
            afterwards.callback(self._stream.close)
            afterwards.callback(self._save_tally)
            afterwards.callback(self._pauses.end)
            afterwards.callback(self.background.inverters.watch.save)
            if self._page:
                afterwards.callback(self._page.close)
            if self._replay:
                self._replay.close()
            self.background.stop()
            self._recorder.evidence.free_disk()
            self._record()
            # Frames that were taken but not yet looked at may show a fault too.
            while self._devices.camera and (done := self._next_frame()):
                self._in_hand = done
                self._record()

    def _check(self, now: float) -> None:
        self._notifier.alive()  # A locked store makes each call wait for half of the watchdog's time.
        waiting = True
        if self._store_problem:
            self._recorder.evidence.free_disk()
        else:
            try:
                waiting = bool(self._store.outbox.head(1))
            except StoreError as error:
                self._store_problem = str(error)
        if self._devices.camera and now - self._taken_at > _VERDICT_LASTS:
            self._signals.gate(self._surroundings.outlook(now), now)
        problems = self.problems
        self._signals.health(problems, waiting, now)
        self._notifier.status("; ".join(f"{name}: {why}" for name, why in problems.items()) or "All is well")

    def _next_frame(self) -> Done | None:
        if self._replay:
            return self._replay.next()
        try:
            self._fill_stream()
            while self._stream and not self._stream.is_ready(_IDLE_SECONDS[True]):
                self._fill_stream()
            if not self._stream:
                return None
            self._taken_at, result = self._stream.take()
        except Exception as error:
            return given_up(self._source, error), {}
        return result, {}

    def _fill_stream(self) -> None:
        while self._stream.has_room and (taken := self.background.shutter.take()):
            stamp, frame = taken[0], self._surroundings.place(*taken)
            self._stream.put(stamp, frame, self._surroundings.conditions(stamp, frame))

    def _measured_now(self, frame: Frame) -> Conditions:
        return self._surroundings.conditions(self._clock.uptime(), replace(frame, live=False))

    def _record(self) -> bool:
        if self._in_hand is None:
            return False
        result, state = self._in_hand
        try:
            findings = self._recorder.record(result if isinstance(result, FrameResult) else None, state)
        except Exception as error:
            if isinstance(error, StoreError) or not isinstance(result, FrameResult):
                raise
            self._in_hand = given_up(result.frame.source, error), state
            return self._record()
        self._in_hand = None
        if isinstance(result, FrameResult):
            self._pauses.note(result)
            self._latest = (result, self._clock.uptime()) if self._page else None
            self._frames[result.verdict.passed] += 1
        if isinstance(result, FrameResult) and result.frame.live:
            self._signals.gate(result.verdict, self._clock.uptime())
            if findings:
                self.background.photograph(self._taken_at, self._recorder.frame_digest, findings)
        self._signals.found(findings, self._clock.uptime())
        if result:
            self._counts.add(result)
            self._report(result)
        return True

    def _keep_house(self) -> None:
        now = self._clock.now()
        # The kernel disowns NTP's time after hours without a link, so this can happen more than once.
        verified = now.quality is not ClockQuality.UNVERIFIED
        if verified and not self._times_are_right:
            self._recorder.settle()
            with self._store.transaction() as transaction:
                correct_times(transaction, now)
        self._times_are_right = verified
        if now.uptime >= self._tally_at:
            self._save_tally()

    def _save_tally(self) -> None:
        now = self._clock.now()
        self._tally_at = now.uptime + _TALLY_EVERY
        if tally := self._counts.save(self._store, now.time.date(), self.background.shutter.dropped):
            self._report(tally)
