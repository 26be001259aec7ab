"""A person's verdict, wherever it is given."""

import pytest

from firmware.maintenance import Ruling, judge
from firmware.maintenance.twins import review
from firmware.records import Judgement
from tests.cli import pvscout
from tests.fleet.world import CLASS_2, CLASS_3, CONFIG

pytestmark = pytest.mark.slow


def say(side, verdict, note=None):
    ruling = Ruling(side.clock(side.world.now()), Judgement(verdict), note)
    judge(side.store, [each.id for each in side.findings], ruling, CONFIG)
    review(side.store, side.world.now())


def state(side):
    """Whether its one finding stands, and how many tasks wait."""
    [finding] = side.findings
    return finding.is_standing, sum(not task.is_closed for task in side.tasks)


@pytest.fixture
def drone(world):
    drone = world.drone()
    drone.survey(CLASS_2)
    drone.sync()
    return drone


@pytest.mark.parametrize("where", ["field", "office"])
def test_a_dismissal_takes_the_task_along_and_holds_until_the_fault_is_worse(world, drone, where):
    say(drone if where == "field" else world.office, "dismissed", "a bird's nest")
    drone.sync()
    assert state(drone) == state(world.office) == (False, 0)
    for rise, expected in ((CLASS_2, (False, 0)), (CLASS_2 + 10, (True, 1)), (CLASS_2, (True, 1))):
        world.wait(30)
        drone.survey(rise)
        drone.sync()
        assert state(drone) == state(world.office) == expected
    assert drone.findings[0].verdict_note == world.office.findings[0].verdict_note == "a bird's nest"


def test_a_dismissed_finding_is_no_news_in_a_close_up_until_it_is_worse(world):
    drone = world.drone()
    assert drone.survey(CLASS_2, close_up=True)
    say(drone, "dismissed")
    for rise, sets_off_the_buzzer in ((CLASS_2, False), (CLASS_2 + 10, True)):
        world.wait(30)
        assert bool(drone.survey(rise, close_up=True)) == sets_off_the_buzzer


def test_a_dismissal_does_not_hide_a_danger_that_its_giver_had_not_heard_of(world, drone):
    world.wait()
    drone.survey(CLASS_3)
    say(world.office, "dismissed")
    drone.sync()
    assert state(drone) == state(world.office) == (True, 1)
    assert [task.urgency for task in world.office.tasks if not task.is_closed] == ["safety"]


def test_a_safety_finding_can_be_dismissed_and_that_can_be_taken_back(world):
    drone = world.drone()
    drone.survey(CLASS_3)
    drone.sync()
    say(world.office, "dismissed")
    world.wait()
    drone.sync()
    drone.survey(CLASS_3)
    drone.sync()
    assert state(drone) == state(world.office) == (False, 0)
    say(drone, "confirmed")
    drone.sync()
    assert state(drone) == state(world.office) == (True, 1)
    assert world.office.tasks[0].urgency == "safety"


@pytest.mark.parametrize(("first", "last"), [("confirmed", "dismissed"), ("dismissed", "confirmed")])
@pytest.mark.parametrize("office_is_last", [False, True])
def test_of_two_verdicts_the_later_stands_on_both_sides(world, drone, first, last, office_is_last):
    sides = (drone, world.office) if office_is_last else (world.office, drone)
    for side, verdict in zip(sides, (first, last), strict=True):
        say(side, verdict)
    drone.sync()
    assert state(drone) == state(world.office) == ((True, 1) if last == "confirmed" else (False, 0))


@pytest.mark.parametrize(("rise", "expected"), [(CLASS_2, (False, 0)), (CLASS_2 + 10, (True, 1))])
def test_a_dismissal_holds_for_another_drone_that_sees_the_same(world, drone, rise, expected):
    say(world.office, "dismissed")
    world.wait()
    other = world.drone("other")
    other.survey(rise)
    for each in (other, drone, other):
        each.sync()
    assert state(other) == state(world.office) == expected


def test_the_command_gives_a_verdict_and_prints_a_note_harmlessly(drone):
    store, id = ("--store", drone.store.directory), drone.findings[0].id
    assert pvscout("findings", "--dismiss", *store).code == 2
    assert "has no finding 'f-0'" in pvscout("findings", id, "f-0", "--dismiss", *store).err
    assert state(drone) == (True, 1)
    done = pvscout("findings", id, "--dismiss", "--note", "\x1b[2J\u202eglint", *store)
    assert ("dismissed" in done.out, "?[2J?glint" in done.out, state(drone)) == (True, True, (False, 0))
    assert pvscout("findings", "--json", *store).lines == []
    assert [line["verdict"] for line in pvscout("findings", "--dismissed", "--json", *store).lines] == ["dismissed"]
