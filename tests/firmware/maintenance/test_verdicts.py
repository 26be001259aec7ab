import pytest

from firmware.maintenance import MoveError, Ruling, judge
from firmware.records import Judgement
from tests.firmware.maintenance.crew import CONFIG, fault, findings, noon, record, spot, tasks


def dismiss(store, id):
    judge(store, [id], Ruling(noon(), Judgement.DISMISSED), CONFIG)


def test_a_task_with_other_findings_only_loses_that_stop(store):
    record(store, *(spot(id, row="1", module=id, file=id, delta_t=15) for id in "ab"))
    dismiss(store, "a")
    [task] = record(store, spot("a", row="1", module="a", file="a", delta_t=15, seen=9), day=9)
    assert (task.is_closed, len(task.stops), "b" in task.place) == (False, 1, True)
    dismiss(store, "b")
    assert [task.outcome for task in tasks(store)] == ["withdrawn"]


def test_without_its_safety_finding_a_task_is_ordinary_work(store):
    [task] = record(store, spot("a", module="m", iec_class=3, delta_t=50), spot("b", "substring", module="m"))
    assert task.urgency == "safety"
    dismiss(store, "a")
    [task] = tasks(store)
    assert (task.is_closed, task.urgency, task.open_dangers) == (False, "normal", set())


@pytest.mark.parametrize(
    ("before", "after", "is_worse"),
    [
        (spot(delta_t=10), spot(delta_t=12.4, seen=9), False),
        (spot(delta_t=10), spot(delta_t=13, seen=9), True),
        (spot(delta_t=10, delta_t_1000=20), spot(delta_t=19, delta_t_1000=20, seen=9), False),  # Only more sun.
        (spot(delta_t=38), spot(delta_t=41, iec_class=3, seen=9), True),
        (spot(), spot(kind="multi_cell", seen=9), False),
        (spot(kind="module"), spot(kind="string", module_count=12, seen=9), True),
        (fault(start=-5, energy_lost=5000), fault(start=-5, end=9, energy_lost=15000), False),  # It only goes on.
        (fault(start=-5, energy_lost=5000), fault(start=-5, end=9, energy_lost=50000), True),
    ],
)
def test_only_a_worse_sighting_brings_a_dismissed_finding_back(store, before, after, is_worse):
    record(store, before)
    dismiss(store, before.id)
    waiting = [task for task in record(store, after, day=9) if not task.is_closed]
    assert (findings(store)[before.id].is_standing, len(waiting)) == (is_worse, is_worse)


def test_a_note_that_is_no_text_is_refused():
    with pytest.raises(MoveError, match="valid text"):
        Ruling(noon(), note="\0")
