import pytest

from firmware.records import FINDINGS, TASKS, TaskStatus
from tests.firmware.maintenance.crew import mark, record, spot


def on(row, column, **fields):
    place = {"longitude": 10 + column * 2e-5, "latitude": 40 + row * 6e-5, "row": str(row), "column": column}
    return spot(id=f"f{row}-{column}", table_id=f"m{row}", module=f"M{column}", **place | fields)


def pending(store):
    return [each.record for each in store.records(TASKS) if not each.record.is_closed]


def test_like_work_in_one_area_is_one_walk(store):
    record(store, on(2, 3), on(1, 9), on(10, 1), on(1, 2), on(2, 8), on(1, 500))
    assert sorted(task.finding_ids for task in pending(store)) == [
        ("f1-2", "f1-9", "f2-8", "f2-3", "f10-1"),
        ("f1-500",),
    ]
    assert max(pending(store), key=lambda task: len(task.stops)).stops[:2] == ("row 1, module M2", "row 1, module M9")


@pytest.mark.parametrize("own", [{"iec_class": 3}, {"kind": "string"}])
def test_dangers_and_dead_strings_keep_their_own(store, own):
    record(store, on(1, 1), on(1, 2, **own), on(1, 3, **own), on(1, 4))
    assert sorted(len(task.finding_ids) for task in pending(store)) == [1, 1, 2]


def test_a_spot_that_turns_dangerous_leaves_its_area(store):
    record(store, on(1, 1), on(1, 2))
    record(store, on(1, 2, iec_class=3))
    assert {task.finding_ids: task.urgency for task in pending(store)} == {("f1-1",): "normal", ("f1-2",): "safety"}


@pytest.mark.parametrize(
    ("fields", "work", "watts"),
    [
        ({}, "bypass_diode", 200),
        ({"cause": "Vegetation"}, "cut_weeds", 40),
        ({"cause": "Soiling"}, "wash_spots", 12),
        ({"cause": "Shadowing"}, "move_shade", 40),
        ({"cause": "Vegetation", "iec_class": 3}, "safety", 40),
        ({"mild": True}, "watch", 200),
    ],
)
def test_the_cause_decides_the_work_and_the_loss(store, fields, work, watts):
    [task] = record(store, on(1, 1, kind="patchwork", **fields))
    [finding] = store.records(FINDINGS)
    assert (task.procedure, finding.record.power_lost) == (work, pytest.approx(watts))


def test_a_task_that_someone_has_in_hand_does_not_grow(store):
    [task] = record(store, on(1, 1))
    mark(store, task, TaskStatus.ASSIGNED, assignee="Ana")
    record(store, on(1, 2))
    assert len(pending(store)) == 2


def test_mild_spots_share_one_task_however_far_apart(store):
    record(store, on(1, 1, mild=True), on(90, 900, mild=True))
    assert [task.procedure for task in pending(store)] == ["watch"]
