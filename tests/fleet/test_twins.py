"""Two drones over one plant, whose GPS puts a row nearer to the next one than to itself."""

from datetime import timedelta

import pytest

from firmware.config import Config
from firmware.demo.simulator import Shot
from firmware.maintenance.twins import shown_once
from firmware.records import TaskStatus
from firmware.report import write_report
from tests.firmware.maintenance.crew import record, spot
from tests.fleet.world import CLASS_2, CLASS_3, CLEAN, FAR_AHEAD

pytestmark = pytest.mark.slow


@pytest.fixture
def pair(world):
    return world.drone("one"), world.drone("two", drift=(1.5, 3.5))


def fly(world, pair, *rises):
    for drone, rise in zip(pair, rises, strict=True):
        drone.survey(rise)
        drone.sync()
        world.wait()


def statuses(world, pair):
    for drone in (*pair, *pair):
        drone.sync()
    return [[task.status for task in side.tasks] for side in (world.office, *pair)]


@pytest.mark.parametrize("rise", [CLASS_2, CLASS_3])
@pytest.mark.parametrize("closer", range(3))
def test_one_cell_is_one_finding_and_one_task_and_any_side_can_close_it(world, pair, closer, rise):
    fly(world, pair, rise, rise)
    assert (len(world.office.findings), len(world.office.tasks)) == (1, 1)
    (world.office, *pair)[closer].mark()
    assert statuses(world, pair) == [["done"]] * 3
    (world.office, *pair)[closer].mark(TaskStatus.OPEN)
    assert statuses(world, pair) == [["open"]] * 3


def test_the_graver_view_counts_for_both_and_the_report_has_it_once(world, pair, tmp_path):
    fly(world, pair, CLASS_2, CLASS_3)
    world.office.mark(TaskStatus.ASSIGNED, "Ana")
    statuses(world, pair)
    assert [side.work for side in world.sides] == [[("assigned", "safety")]] * 3
    assert world.office.tasks[0].finding_ids == (world.office.findings[0].id,)
    write_report(world.office.store, tmp_path / "report", Config())
    assert [len((tmp_path / f"report/{name}.csv").read_text().splitlines()) for name in ("findings", "tasks")] == [2, 2]


@pytest.mark.parametrize("cleaner", range(2))
def test_one_drones_clean_survey_clears_the_others_finding(world, pair, cleaner):
    fly(world, pair, CLASS_3, CLASS_3)
    pair[cleaner].survey(CLEAN)
    assert statuses(world, pair) == [["verified"]] * 3
    assert [each.trend for each in world.office.findings] == ["cleared"]


@pytest.mark.parametrize("clock", [lambda time: time, lambda _: FAR_AHEAD])
def test_a_repair_does_not_close_what_the_other_saw_after_it(world, pair, clock):
    fly(world, pair, CLASS_3, CLASS_3)
    pair[0].clock = clock
    pair[0].mark()
    pair[1].survey(CLASS_3)
    assert statuses(world, pair[::-1]) == [["open"]] * 3


def test_a_flight_from_before_the_repair_that_arrives_late_reopens_nothing(world, pair):
    for drone in pair:
        drone.survey(CLASS_3)
    world.wait()
    pair[0].mark()
    assert statuses(world, pair) == [["done"]] * 3


@pytest.mark.parametrize("row", [0, 2])
def test_the_same_column_of_the_next_row_is_another_fault(world, pair, row):
    pair[0].survey(CLASS_3)
    pair[1].survey(CLASS_3, row=row)
    pair[0].mark()
    assert statuses(world, pair) == [["done", "open"], ["done"], ["open"]]


def test_a_new_card_does_not_double_the_work(world, pair):
    fly(world, pair[:1], CLASS_3)
    pair[0].start_afresh()
    fly(world, pair[:1], CLASS_3)
    assert world.office.work == [("open", "safety")]
    pair[0].mark()
    pair[0].sync()
    assert world.office.work == [("done", "safety")]


def test_work_in_one_area_is_walked_once(world, pair):
    for drone, modules in zip(pair, ("123", "34"), strict=True):
        record(drone.store, *(spot(drone.store.device_id + each, site="a", row="1", module=each) for each in modules))
        drone.sync()
    assert [len(task.finding_ids) for task in world.office.tasks] == [3, 1]
    assert shown_once(world.office.store).twins["one", "one3"] == [("two", "two3")]


def test_two_plants_with_the_same_names_stay_two(world, pair):
    for drone, longitude in zip(pair, (3, 4), strict=True):
        record(drone.store, spot(drone.store.device_id, module="7", longitude=longitude, latitude=40))
        record(drone.store, spot("alarm", "arc", unit="inv1"))
        drone.sync()
    assert len(world.office.findings) == len(world.office.tasks) == 4


def test_a_task_that_one_drone_cleared_and_the_other_raised_again_can_be_closed(world, pair):
    for drone, rise in ((pair[0], CLASS_2), (pair[0], CLEAN), (pair[1], CLASS_3)):
        fly(world, [drone], rise)
    assert statuses(world, pair) == [["open"]] * 3
    world.office.mark()
    assert statuses(world, pair) == [["done"]] * 3


def test_a_frame_that_is_dated_after_the_repair_counts_though_its_devices_clock_is_slow(world, pair):
    fly(world, pair[:1], CLASS_2)
    world.office.mark()
    pair[1].clock = lambda time: time - timedelta(hours=3)
    pair[1].survey(CLASS_3)
    assert statuses(world, pair) == [["open"]] * 3


@pytest.mark.parametrize(("column", "faults"), [(15, 1), (16, 2)])
def test_with_no_end_to_count_from_a_lone_pair_must_be_in_one_place(world, column, faults):
    for name, place in (("one", 15), ("two", column)):
        (drone := world.drone(name)).survey(CLASS_3, column=place, shots=(Shot(15, 7.5, height=11 + len(world.sides)),))
        drone.sync()
    assert [each.column for each in world.office.findings] == [None] * faults
