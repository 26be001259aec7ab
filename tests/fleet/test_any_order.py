"""Whatever happens to two drones and their office, a danger has an open safety task, and all sides end alike."""

import os
import tempfile
from contextlib import ExitStack, closing
from datetime import timedelta
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from firmware.records import FINDINGS, TASKS, TaskStatus
from tests.fleet.world import CLASS_2, CLASS_3, CLEAN, FAR_AHEAD, RESET, World

pytestmark = pytest.mark.slow

CLOCKS = {"right": lambda time: time, "2000": lambda _: RESET, "2036": lambda _: FAR_AHEAD}
CAMERA_CLOCKS = {**CLOCKS, "behind": lambda time: time - timedelta(days=40)}
any_side = st.integers(0, 3)


class Fleet(RuleBasedStateMachine):
    """Sightings of class 3 are numbered. Each side holds some, and a repair answers all that came before it."""

    def __init__(self):
        super().__init__()
        self.stack = ExitStack()
        folder, patch = Path(self.stack.enter_context(tempfile.TemporaryDirectory())), pytest.MonkeyPatch()
        self.stack.callback(patch.undo)
        self.world = self.stack.enter_context(closing(World(folder, patch)))
        self.office, self.drones = self.world.office, [self.world.drone("one"), self.world.drone("two", (1.5, 3.5))]
        self.sightings = self.repaired = 0
        self.held, self.in_backup = {side: set() for side in self.world.sides}, {}

    def side(self, number):
        return self.world.sides[number % len(self.world.sides)]

    def drone(self, number):
        return self.drones[number % len(self.drones)]

    @initialize(rises=st.lists(st.sampled_from([CLASS_3, CLASS_2]), min_size=1, max_size=2), closer=any_side)
    def start_with_a_repair(self, rises, closer):
        """Most faults of merging need a closed task that another side has not heard of."""
        for number, rise in enumerate(rises):
            self.survey(number, rise, days=1)
            self.sync(number)
        self.close(closer)

    @rule(number=any_side, rise=st.sampled_from([CLASS_3, CLASS_3, CLASS_2, CLEAN]), days=st.integers(0, 2))
    def survey(self, number, rise, days):
        # Many clean views on one day outvote a spot, as they should a reflection.
        self.world.wait(days or rise == CLEAN)
        self.drone(number).survey(rise)
        if rise == CLASS_3:
            self.sightings += 1
            self.held[self.drone(number)].add(self.sightings)
        elif rise == CLEAN:
            self.repaired = self.sightings
            self.world.wait()

    @rule(number=any_side)
    def close(self, number):
        if any(not task.is_closed for task in self.side(number).tasks):
            self.side(number).mark()
            self.repaired = self.sightings

    @rule(number=any_side)
    def assign(self, number):
        self.side(number).mark(TaskStatus.ASSIGNED, f"crew {number}")

    @rule(number=any_side)
    def sync(self, number):
        self.drone(number).sync()
        self.held[self.office] |= self.held[self.drone(number)]

    @rule(number=any_side)
    def back_up_or_restore(self, number):
        if (side := self.side(number)) in self.in_backup:
            side.restore()
            self.held[side] = self.in_backup.pop(side)
        else:
            side.back_up()
            self.in_backup[side] = set(self.held[side])

    @precondition(lambda self: len(self.drones) < 3)
    @rule(number=any_side)
    def clone(self, number):
        original = self.drone(number)
        self.drones.append(original.clone())
        self.held[self.drones[-1]] = set(self.held[original])

    @rule(number=any_side, clock=st.sampled_from(list(CLOCKS)), camera=st.sampled_from(list(CAMERA_CLOCKS)))
    def set_clocks(self, number, clock, camera):
        self.side(number).clock, self.side(number).camera_clock = CLOCKS[clock], CAMERA_CLOCKS[camera]

    @invariant()
    def a_danger_has_an_open_safety_task(self):
        for side, sightings in self.held.items():
            if max(sightings, default=0) > self.repaired:
                assert has_open_safety_task(side), side.folder.name

    def teardown(self):
        with self.stack:
            for number in range(3 * len(self.drones)):
                self.sync(number)
            self.a_danger_has_an_open_safety_task()
            assert [drone.sync() for drone in self.drones] == [0] * len(self.drones)
            for drone in self.drones:
                self.check_alike(drone)

    def check_alike(self, drone):
        [(name,)] = self.office.store.database.query("SELECT filed_as FROM cards WHERE card = ?", drone.store.card().id)
        for kind in (FINDINGS, TASKS):
            for stored in drone.store.records(kind):
                assert self.office.store.record(kind, name, stored.record.id) == stored.record
        if any(each.is_standing for each in drone.findings) and max(self.held[self.office], default=0) > self.repaired:
            assert has_open_safety_task(drone), drone.folder.name


def has_open_safety_task(side):
    return any(task.urgency == "safety" and not task.is_closed for task in side.tasks)


TestFleet = Fleet.TestCase
TestFleet.settings = settings(
    max_examples=int(os.environ.get("PVSCOUT_FLEET_RUNS", "30")),
    stateful_step_count=15,
    derandomize=True,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
