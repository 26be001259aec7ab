"""A safety fault never vanishes: not by a merge, a wrong clock, a restore or another drone."""

from datetime import timedelta

import pytest

from firmware.demo.simulator import Shot
from firmware.records import TaskStatus
from firmware.records.pictures import PictureKind, read_picture
from tests.fleet.world import CLASS_2, CLASS_3, CLEAN, FAR_AHEAD, RESET

pytestmark = pytest.mark.slow

DANGER, DONE = [("open", "safety")], [("done", "safety")]
WRONG = {"2000": lambda _: RESET, "2036": lambda _: FAR_AHEAD, "behind": lambda time: time - timedelta(days=40)}
wrong_clocks = pytest.mark.parametrize("wrong", WRONG.values(), ids=WRONG)
both_ways = pytest.mark.parametrize("close_up", [False, True], ids=["on the map", "by picture"])


@pytest.fixture
def drone(world):
    return world.drone()


@pytest.mark.parametrize(
    ("first", "then", "days", "work"),
    [
        (CLASS_2, CLASS_3, 1, DANGER),
        (CLASS_3, CLASS_3, 0, DANGER),
        (CLASS_2, CLASS_2, 1, [("open", "normal")]),
        (CLASS_2, CLASS_2, 0, [("done", "normal")]),
    ],
)
def test_what_a_device_saw_after_the_office_closed_the_task_reopens_it(world, drone, first, then, days, work):
    drone.survey(first)
    drone.sync()
    world.office.mark()
    world.wait(days)
    drone.survey(then)
    drone.sync()
    assert drone.work == world.office.work == work
    world.office.mark()
    drone.sync()
    assert drone.tasks == world.office.tasks
    assert drone.tasks[0].status == "done"


def test_a_cooler_day_does_not_end_a_danger_and_a_clean_one_does(world, drone):
    for rise, work in ((CLASS_3, DANGER), (CLASS_2, DANGER), (CLEAN, [("verified", "safety")])):
        drone.survey(rise)
        world.wait()
        assert drone.work == work


@both_ways
@wrong_clocks
@pytest.mark.parametrize("wrong_flight", [0, 1])
def test_no_date_hides_class_3(world, drone, wrong, wrong_flight, close_up):
    for number, rise in enumerate((CLASS_2, CLASS_3)):
        drone.camera_clock = wrong if number == wrong_flight else lambda time: time
        drone.survey(rise, close_up=close_up)
        world.wait()
    assert ([(each.iec_class, each.is_standing) for each in drone.findings], drone.work) == ([(3, True)], DANGER)
    drone.camera_clock = lambda time: time
    drone.survey(CLEAN, close_up=close_up)
    assert [each.trend for each in drone.findings] == ["cleared"]


@both_ways
@wrong_clocks
def test_a_clean_flight_with_a_wrong_date_does_not_clear_class_3(world, drone, wrong, close_up):
    drone.survey(CLASS_3, close_up=close_up)
    drone.camera_clock = wrong
    drone.survey(CLEAN, close_up=close_up)
    assert drone.work == DANGER


def test_class_3_dated_before_the_flight_that_cleared_it_is_back(world, drone):
    for rise in (CLASS_2, CLEAN):
        drone.survey(rise)
        world.wait(5)
    drone.camera_clock = lambda time: time - timedelta(days=7)
    drone.survey(CLASS_3)
    assert drone.work == DANGER


@pytest.mark.parametrize("rise", [CLASS_2, CLASS_3])
@pytest.mark.parametrize("closer", ["office", "drone"])
@wrong_clocks
def test_work_closed_under_a_wrong_clock_is_closed_and_reopens(world, drone, wrong, closer, rise):
    drone.survey(rise)
    drone.sync()
    side = world.office if closer == "office" else drone
    side.clock = wrong
    side.mark()
    side.clock = lambda time: time
    drone.sync()
    assert [task.status for task in world.office.tasks + drone.tasks] == ["done", "done"]
    world.wait()
    drone.survey(rise)
    drone.sync()
    assert [task.status for task in world.office.tasks + drone.tasks] == ["open", "open"]


def test_a_restored_device_learns_of_the_danger_and_does_not_lower_it(world, drone):
    drone.survey(CLASS_2)
    drone.sync()
    drone.back_up()
    world.wait()
    drone.survey(CLASS_3)
    drone.survey(CLASS_3, row=2)
    drone.sync()
    drone.restore()
    drone.mark(TaskStatus.ASSIGNED, "Ana")
    drone.sync()
    assert drone.work == world.office.work == [("assigned", "safety"), *DANGER]
    assert [each.iec_class for each in drone.findings + world.office.findings] == [3] * 4


@pytest.mark.parametrize("mishap", ["restore", "start_afresh"])
def test_an_office_that_lost_records_gets_them_again_with_their_pictures(world, drone, mishap):
    drone.survey(CLASS_2)
    drone.sync()
    world.office.back_up()
    world.wait()
    drone.survey(CLASS_3)
    drone.sync()
    getattr(world.office, mishap)()
    drone.sync()
    assert (world.office.tasks, world.office.findings) == (drone.tasks, drone.findings)
    got, sent = (read_picture(side.store, "drone", drone.findings[0].id, PictureKind.THERMAL) for side in world.sides)
    assert (got, len(got) > 20_000) == (sent, True)
    assert drone.sync() == 0


@pytest.mark.parametrize("views", [1, 2, 3])
def test_clean_views_from_an_earlier_flight_of_the_day_do_not_outvote_class_3(world, drone, views):
    shots = tuple(Shot(east, 7.5, height=22) for east in (3, 5, 7))
    for _ in range(3):
        drone.survey(CLEAN, shots=shots)
    world.wait(0.2)
    drone.survey(CLASS_3, shots=shots[:views])
    assert drone.work == DANGER


def test_a_restored_device_leaves_the_offices_later_picture_alone(world, drone):
    def picture():
        return read_picture(world.office.store, "drone", drone.findings[0].id, PictureKind.THERMAL)

    drone.survey(CLASS_2)
    drone.sync()
    drone.back_up()
    world.wait()
    drone.survey(CLASS_3)
    drone.sync()
    later = picture()
    drone.start_afresh()
    drone.restore()
    drone.sync()
    assert (picture(), drone.sync()) == (later, 0)


@pytest.mark.parametrize("mapped_before", [True, False])
def test_a_fault_that_a_restored_device_finds_anew_is_still_one_and_can_be_cleared(world, drone, mapped_before):
    if mapped_before:
        drone.survey(CLEAN)
    drone.back_up()
    for step in (drone.restore, lambda: None):
        world.wait()
        drone.survey(CLASS_3)
        drone.sync()
        step()
        drone.sync()
    assert drone.work == world.office.work == DANGER
    world.wait()
    drone.survey(CLEAN)
    drone.sync()
    assert drone.work == world.office.work == [("verified", "safety")]
