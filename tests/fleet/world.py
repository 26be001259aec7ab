"""Drones over one small plant, and their office. Messages are carried by hand, and the days pass at will."""

import shutil
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache, partial

from firmware.config import Config
from firmware.demo.simulator import Plant, Shot, ThermalFault
from firmware.maintenance import Move, move
from firmware.maintenance.twins import review, shown_once
from firmware.records import KINDS, TASKS, Clock, TaskStatus
from firmware.thermal import Recorder
from sync import Broker, Collector, Store
from sync.backup import restore_backup, write_backup
from sync.downlink import Downlink
from sync.sender import Sender
from tests.flights import inspected, with_frames
from vision import Pattern

NEVER_DIALLED = Broker("127.0.0.1", 1)
CONFIG = Config(site={"timezone": "UTC"})
CLEAN, CLASS_2, CLASS_3 = 0, 20, 55  # Kelvin.
RESET, FAR_AHEAD = datetime(2000, 1, 1, 12, tzinfo=UTC), datetime(2036, 6, 1, 12, tzinfo=UTC)


@cache
def frames(rise, row=1, drift=(0, 0), close_up=False, column=4, shots=None):
    plant = Plant(
        rows=3,
        columns=10 if shots is None else 30,
        faults=(ThermalFault(Pattern.CELL, row, 0, column, rise),) * bool(rise),
    )
    shots = shots or [Shot(east, 7.5, height=22) for east in (3, 5, 7)]
    logged = [replace(shot, east=shot.east + drift[0], north=shot.north + drift[1]) for shot in shots]
    results = [inspected(plant, shot, number, logged[number]) for number, shot in enumerate(shots)]
    # With no overview, frames are matched by picture as close-ups are.
    return [replace(each, found=replace(each.found, overview=None)) for each in results] if close_up else results


def converse(store, collector):
    """As `sync` does. Returns how many records were sent."""
    sender, downlink, down = Sender(store, clock=lambda: 0), Downlink(store, KINDS, clock=lambda: 0), []
    for _ in range(1000):
        up = sender.exchange([message for message in down if message.topic.endswith("receipts")])
        up += downlink.exchange([message for message in down if message.topic.endswith("changes")])
        if not (up or down):
            assert (store.backlog(), downlink.up_to_date) == (0, True)
            return sender.delivered
        down = [message for message in collector.exchange(up) if f"/{store.device_id}/" in message.topic]
    raise AssertionError("the two never came to rest")


class World:
    def __init__(self, folder, monkeypatch):
        self.folder, self.time, self.sides = folder, datetime(2026, 6, 1, 9, tzinfo=UTC), []
        monkeypatch.setattr("sync.inbox.time", type("Time", (), {"time": lambda: self.now().timestamp()}))
        self.office = Side(self, "office")

    def now(self):
        self.time += timedelta(seconds=1)
        return self.time

    def wait(self, days=1):
        self.time += timedelta(days=days)

    def drone(self, name="drone", drift=(0, 0)):
        return Side(self, name, drift)

    def close(self):
        for side in self.sides:
            side.store.close()


class Side:
    """`clock` and `camera_clock` give what each shows at a true time."""

    def __init__(self, world, name, drift=(0, 0), folder=None):
        self.world, self.drift, self.folder = world, drift, world.folder / (folder or name)
        self.clock = self.camera_clock = lambda time: time
        self.store = Store(self.folder, device_id=name)
        world.sides.append(self)

    def survey(self, rise, **scene):
        start, now = self.camera_clock(self.world.now()), self.clock(self.world.now()).timestamp()
        recorder, news = Recorder(self.store, CONFIG, Clock(UTC, lambda: now, lambda: 0, lambda: False)), []
        for number, result in enumerate(frames(rise, drift=self.drift, **scene)):
            # No two real frames are the same, even under a clock that stands still.
            pixels = result.frame.pixels.copy()
            pixels[0, 0] += self.world.now().timestamp() % 9973 / 10_000
            news += recorder.record(*with_frames([result], time=start + timedelta(seconds=2 * number), pixels=pixels))
        recorder.finish()
        return news

    def sync(self):
        office = self.world.office.store
        reviewer = lambda kinds: bool(kinds) and review(office, self.world.now())  # noqa: E731
        return converse(self.store, Collector(office, NEVER_DIALLED, KINDS, review=reviewer))

    def mark(self, status=TaskStatus.DONE, assignee=None):
        """Every task that is shown and can be moved so."""
        ids = [task.id for task in self.tasks if task.is_closed == (status is TaskStatus.OPEN)]
        self.store.change(TASKS, ids, partial(move, wanted=Move(self.clock(self.world.now()), status, assignee)))
        review(self.store, self.world.now())

    def back_up(self):
        write_backup(self.folder, self.folder.with_suffix(".backup"), self.folder.glob("evidence/*"))

    def restore(self):
        self.store.close()
        restore_backup(self.folder.with_suffix(".backup"), self.folder)
        self.store = Store(self.folder)

    def start_afresh(self):
        self.store.close()
        shutil.rmtree(self.folder)
        self.store = Store(self.folder, device_id=self.store.device_id)

    def clone(self):
        self.store.close()
        shutil.copytree(self.folder, self.world.folder / (folder := f"clone-{len(self.world.sides)}"))
        self.store = Store(self.folder)
        return Side(self.world, self.store.device_id, self.drift, folder)

    @property
    def tasks(self):
        return [each.record for each in shown_once(self.store).tasks]

    @property
    def findings(self):
        return [each.record for each in shown_once(self.store).findings]

    @property
    def work(self):
        return sorted((task.status.value, task.urgency.value) for task in self.tasks)
