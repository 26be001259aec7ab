"""A service with a clock that the test moves, and a camera that it feeds."""

import queue
from datetime import UTC, datetime

from acquisition import DeviceError, Frame
from firmware.config import Config
from firmware.records import Clock
from firmware.service import Devices, Service

NOON = datetime(2026, 6, 2, 12, tzinfo=UTC)


class FedCamera:
    """Gives what is put in `frames`: pixels, or an exception to raise."""

    def __init__(self):
        self.frames = queue.Queue()

    def read(self):
        try:
            item = self.frames.get(timeout=0.2)
        except queue.Empty:
            raise DeviceError("no frame came") from None
        if isinstance(item, Exception):
            raise item
        return Frame("camera", item)

    def close(self):
        pass


class Rig:
    def __init__(self, store, *, boot_time=NOON, synchronised=True, replace=None, **tables):
        self.uptime, self.synchronised, self.outcomes, self.store = 100.0, synchronised, [], store
        self.boot_time = boot_time.timestamp()
        self.clock = Clock(UTC, lambda: self.boot_time + self.uptime, lambda: self.uptime, lambda: self.synchronised)
        self.config = Config.model_validate({"site": {"timezone": "UTC"}, **tables})
        self.devices = Devices(self.config)
        vars(self.devices).update(replace or {})
        self.service = Service(self.config, store, self.clock, self.devices, self.outcomes.append)

    def see(self, pixels, after=1.0):
        """Offer a frame as the camera's thread would, and return what the loop makes of it."""
        self.uptime += after
        self.service.background.shutter.offer(self.uptime, Frame("camera", pixels))
        return self.outcomes[-1] if self.service.step() else None

    def until_idle(self):
        start = len(self.outcomes)
        while self.service.step():
            pass
        return self.outcomes[start:]

    def pause(self, seconds=20):
        """Long enough for the service to take a pass as over."""
        self.uptime += seconds
        self.service.step()

    def records(self, kind):
        return [stored.record for stored in self.store.records(kind)]
