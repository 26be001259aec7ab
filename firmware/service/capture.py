"""Which of a live camera's frames are inspected, and under what conditions each was taken."""

import queue
import threading
from dataclasses import replace

import numpy as np

from acquisition import Conditions, Frame, Orientation, Verdict, WeatherTrack
from acquisition.pose import Track
from firmware.config import Config, Trigger
from firmware.records import Clock
from firmware.thermal import Inspector

_QUEUED_FRAMES = 4


class Shutter:
    """The camera is read all the time, so that a frame is never one that waited in the driver's buffer."""

    def __init__(self, trigger: Trigger, interval: float) -> None:
        self._trigger, self._interval, self._due = trigger, interval, 0.0
        self._pressed = threading.Event()
        self._frames: queue.Queue[tuple[float, Frame]] = queue.Queue(_QUEUED_FRAMES)
        self.dropped = 0

    def press(self) -> None:
        self._pressed.set()

    def offer(self, stamp: float, frame: Frame) -> None:
        """A press holds until a frame is queued."""
        timed = self._trigger is Trigger.CONTINUOUS or (self._trigger is Trigger.INTERVAL and stamp >= self._due)
        if not (timed or self._pressed.is_set()):
            return
        self._due = stamp + self._interval
        try:
            self._frames.put_nowait((stamp, frame))
        except queue.Full:
            self.dropped += 1
        else:
            self._pressed.clear()

    def take(self) -> tuple[float, Frame] | None:
        return None if self._frames.empty() else self._frames.get_nowait()


class Surroundings:
    """The recent pose and weather, to be asked for any moment by its uptime."""

    def __init__(self, config: Config, clock: Clock, inspector: Inspector) -> None:
        self._config, self._clock, self._inspector = config, clock, inspector
        self.pose, self.weather = Track(config.pose.max_age), WeatherTrack(config.irradiance.max_age)

    def place(self, stamp: float, frame: Frame) -> Frame:
        pose = self._config.pose
        fixed = None if pose.pitch is None else Orientation(pose.pitch, pose.yaw)
        return replace(
            frame,
            live=True,
            time=self._clock.at(stamp).time,
            position=self.pose.position_at(stamp),
            orientation=self.pose.orientation_at(stamp) if pose.is_measured else fixed,
            field_of_view=self._config.camera.field_of_view or frame.field_of_view,
        )

    def outlook(self, stamp: float) -> Verdict:
        """What the gate would say to a frame of this moment, as far as that needs no pixels."""
        frame = self.place(stamp, Frame("", np.zeros((1, 1), np.float32)))
        return self._inspector.gate.judge(self.conditions(stamp, frame))

    def conditions(self, stamp: float, frame: Frame) -> Conditions:
        conditions = self._inspector.conditions(frame)
        if self._config.pose.is_measured and frame.live and frame.orientation is None:
            conditions = replace(conditions, stale=("view_angle",))
        if not self._config.irradiance.address:
            return conditions
        reading = self.weather.at(stamp)
        if reading.get("irradiance") is None:
            return replace(conditions, stale=("irradiance", *conditions.stale))
        steady_for = self.weather.steady_for(stamp) if self._inspector.gate.min_steady_for else None
        conditions = replace(conditions, wind_speed=reading.get("wind_speed"), air_temp=reading.get("air_temp"))
        return replace(conditions, irradiance=reading["irradiance"], steady_for=steady_for)
