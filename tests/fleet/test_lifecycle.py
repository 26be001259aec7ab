from datetime import UTC, date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware.maintenance import Move, MoveError, move
from firmware.records import TASKS, Task, TaskStatus

OPEN, ASSIGNED, DONE, VERIFIED = TaskStatus
NOON = datetime(2026, 6, 1, 12, tzinfo=UTC)
TASK = Task(id="t", urgency="high", due=date(2026, 6, 4), action="Replace", place="row 3", finding_ids=("f",))

moves = st.builds(
    lambda days, status, name, note: Move(NOON + timedelta(days), status, name if status is ASSIGNED else None, note),
    st.integers(-1, 1),
    st.sampled_from([None, *TaskStatus]),
    st.sampled_from(["Ana", "Bo"]),
    st.sampled_from([None, "", "ladder", "fuse"]),
)


def after(task, *wanted):
    for each in wanted:
        task = move(task, each)
    return task


@st.composite
def histories(draw):
    task = TASK
    for wanted in draw(st.lists(moves, max_size=6)):
        try:
            moved = move(task, wanted)
        except MoveError:
            continue
        assert TASKS.merge(moved, task) == TASKS.merge(task, moved) == moved, "a change beats what it replaced"
        task = moved
    return task


@given(histories(), histories(), histories())
def test_merging_gives_the_same_in_any_order_and_however_often(a, b, c):
    merge = TASKS.merge
    assert merge(a, b) == merge(b, a) == merge(merge(a, b), b)
    assert merge(merge(a, b), c) == merge(a, merge(b, c))


def test_work_done_in_the_field_outlasts_a_later_assignment_and_the_rest_is_the_devices():
    office = move(TASK, Move(NOON + timedelta(1), ASSIGNED, "Ana", "ladder"))
    device = move(TASK, Move(NOON, DONE, note="fuse")).model_copy(update={"place": "row 4"})
    merged = TASKS.merge(office, device)
    assert (merged.status, merged.done_on, merged.place) == (DONE, NOON.date(), "row 4")
    assert (merged.assignee, merged.note) == ("Ana", "ladder")


def test_a_reopening_outlasts_a_verification():
    done = move(TASK, Move(NOON, DONE))
    merged = TASKS.merge(move(done, Move(NOON, VERIFIED)), move(done, Move(NOON, OPEN)))
    assert (merged.status, merged.done_on, merged.reopened) == (OPEN, None, 1)


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ([(VERIFIED,)], "only work that is done"),
        ([(DONE,), (ASSIGNED, "Ana")], "reopen it"),
        ([(ASSIGNED, " ")], "empty"),
        ([(None, None, "\udcff")], "valid text"),
    ],
)
def test_a_move_that_makes_no_sense_is_refused(steps, cause):
    with pytest.raises(MoveError, match=cause):
        after(TASK, *(Move(NOON, *step) for step in steps))
