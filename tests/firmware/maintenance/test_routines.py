from collections import Counter
from datetime import date

from firmware.maintenance import add_months, counted_since, raise_routines
from firmware.maintenance.planning import year_ahead
from firmware.records import TaskStatus
from tests.firmware.maintenance.crew import CONFIG, TODAY, mark, moment, noon, tasks


def test_a_first_start_raises_nothing_and_each_routine_then_comes_once_with_notice(store):
    raised = {day: raise_routines(store, moment(day), CONFIG) for day in range(200)}
    assert raised[0] == []
    assert {(task.due - TODAY).days - day for day, new in raised.items() for task in new} == {7}
    assert max(map(len, raised.values())) <= 2
    assert sorted(Counter(task.routine for task in tasks(store)).values()) == [1] * 12


def test_a_routine_recurs_from_when_it_was_done_as_the_calendar_says(store):
    raise_routines(store, moment(), CONFIG)
    [first] = raise_routines(store, moment(5), CONFIG)
    mark(store, first, TaskStatus.DONE, day=40)
    planned = year_ahead(CONFIG, noon(40).date(), tasks(store), counted_since(store))
    [second] = [task for task in raise_routines(store, moment(95), CONFIG) if task.routine == first.routine]
    assert second.due == date(2026, 9, 11) == next(each.date for each in planned if each.routine == first.routine)


def test_a_clock_that_is_unset_or_behind_starts_no_count(store):
    assert (raise_routines(store, moment(-9000, "unverified"), CONFIG), counted_since(store)) == ([], None)
    raise_routines(store, moment(-120, "unverified"), CONFIG)
    assert (raise_routines(store, moment(0, "gps"), CONFIG), counted_since(store)) == ([], TODAY)


def test_a_short_month_ends_early():
    assert add_months(date(2027, 12, 31), 2) == date(2028, 2, 29)
