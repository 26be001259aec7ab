from datetime import timedelta
from itertools import permutations

import pytest

from firmware.config import Config
from firmware.maintenance import record_findings
from firmware.records import TaskStatus, Trend
from sync import Transaction
from telemetry import FaultKind
from tests.firmware.maintenance.crew import CONFIG, TODAY, fault, findings, mark, moment, noon, record, spot
from vision import Pattern

KINDS = {*Pattern, *FaultKind, "soiling", "distorted_curve"} - {Pattern.HEALTHY, FaultKind.NO_DATA}


def groups(tasks):
    return sorted("".join(sorted(task.finding_ids)) for task in tasks if not task.is_closed)


@pytest.mark.parametrize("kind", sorted(KINDS))
def test_every_kind_of_fault_raises_a_task(store, kind):
    [task] = record(store, spot(kind=kind))
    assert (task.finding_ids, spot(kind=kind).is_thermal) == (("a",), kind in set(Pattern))
    assert task.due > TODAY
    assert task.title
    assert task.safety_steps


def test_with_only_a_picture_to_go_by_the_same_work_in_it_is_one_task(store):
    tasks = record(store, spot("a"), spot("b", "point"), spot("c", file="2.jpg"), spot("d", "string"))
    assert groups(tasks) == ["ab", "c", "d"]


def test_spots_on_one_module_are_one_trip_until_one_proves_to_be_elsewhere(store):
    diode = spot("b", "substring", module="7", file="2.jpg")
    both, _ = tasks = record(store, spot("a", module="7"), diode, spot("c", module="8"))
    assert (groups(tasks), both.further_procedures) == (["ab", "c"], ("bypass_diode",))
    assert groups(record(store, diode.model_copy(update={"module": "9"}))) == ["a", "b", "c"]


def test_the_place_follows_the_finding(store):
    located = {"latitude": 38.9, "longitude": -3.9, "uncertainty": 2.2}
    steps = [{}, located, located | {"row": "3", "candidates": ("4", "5")}, {"block": "B", "row": "3", "module": "4"}]
    assert [task.place for step in steps for task in record(store, spot(**step))] == [
        "1.jpg",
        "38.900000, -3.900000 ±2 m",
        "row 3, module 4 or 5",
        "block B, row 3, module 4",
    ]


def test_a_finding_seen_again_raises_nothing_and_moves_no_date(store):
    first = record(store, spot())
    assert record(store, spot(delta_t=12), day=30) == first


def test_a_task_escalates_and_does_not_relax_while_the_fault_stays(store):
    steps = [{}, {"trend": Trend.WORSE}, {"trend": Trend.UNCHANGED}, {"iec_class": 3}]
    seen = [task for day, step in enumerate(steps) for task in record(store, spot(**step), day=day)]
    assert [(t.urgency, (t.due - TODAY).days) for t in seen] == [
        ("normal", 30),
        ("high", 4),
        ("high", 4),
        ("safety", 3),
    ]
    assert seen[0].priority < seen[1].priority < seen[3].priority <= 100


def test_a_finding_may_set_and_move_its_own_day(store):
    for days in (5, 9):
        [task] = record(store, fault(kind="soiling", due=TODAY + timedelta(days)))
        assert task.due == TODAY + timedelta(days)


def test_a_washing_that_has_yet_to_show_is_not_ordered_again(store):
    [task] = record(store, fault(kind="soiling"))
    mark(store, task, TaskStatus.DONE)
    assert groups(record(store, fault(kind="soiling", end=2), day=2)) == []


def test_a_task_is_verified_once_all_its_findings_are_cleared_and_reopens_if_one_returns(store):
    record(store, spot("a"), spot("b"))
    assert record(store, spot("a", trend=Trend.CLEARED))[0].status == "open"
    [task] = record(store, spot("b", trend=Trend.CLEARED))
    assert (task.status, task.outcome) == ("verified", "cleared")
    [task] = record(store, spot("b", seen=60), day=60)
    assert (task.status, task.outcome, task.reopened, task.due) == ("open", None, 1, TODAY + timedelta(90))


def test_a_withdrawn_finding_leaves_its_task_and_takes_its_urgency_along(store):
    record(store, spot("a", module="7"), spot("b", module="7", iec_class=3))
    [task] = record(store, spot("b", module="7", iec_class=3, trend=Trend.WITHDRAWN))
    assert (task.finding_ids, task.urgency, task.due) == (("a",), "normal", TODAY + timedelta(30))
    [task] = record(store, spot("a", module="7", trend=Trend.WITHDRAWN))
    assert (task.finding_ids, task.is_closed, task.outcome) == ((), True, "withdrawn")


def test_only_a_sighting_after_the_repair_reopens_a_task(store):
    [task] = record(store, spot())
    mark(store, task, TaskStatus.DONE, day=5)
    assert record(store, spot(seen=2, sightings=2), day=6)[0].status == "done"
    [task] = record(store, spot(seen=7, sightings=3), day=7)
    assert (task.status, task.reopened) == ("open", 1)


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_outages_and_their_low_yield_are_one_trip(store, order):
    found = [fault("a", start=-5, end=-4), fault("b", "low_pr", -5, -3), fault("c")]
    others = [fault("d", unit="inv2"), fault("e", "sensor_fault")]
    tasks = record(store, *(found[index] for index in order), *others)
    assert groups(tasks) == ["abc", "d", "e"]
    assert {(task.procedure, task.further_procedures) for task in tasks if "b" in task.finding_ids} == {("outage", ())}


def test_after_a_repair_an_old_outage_needs_no_trip_and_a_new_one_does(store):
    [task] = record(store, fault("a"))
    mark(store, task, TaskStatus.DONE, day=1)
    assert groups(record(store, fault("b", start=-4, end=-3), day=2)) == []
    assert groups(record(store, fault("c", start=3, end=4), day=4)) == ["c"]


def test_a_fault_that_is_long_over_is_not_urgent(store):
    tasks = record(store, fault("a", start=-90, end=-89), fault("b", unit="inv2"))
    assert [task.urgency for task in tasks] == ["normal", "high"]


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("thermal", "electrical", "confirmed"),
    [
        (spot(kind="string", unit="inv1"), fault(kind="open_string"), True),
        (spot(kind="substring", unit="INV1"), fault(kind="shorted_modules"), True),
        (spot(string="S3"), fault(kind="underperformance", unit="s3"), True),
        (spot(string="S3", unit="inv1"), fault(kind="distorted_curve", unit=None, string="S3"), True),
        (spot(unit="single"), fault(kind="underperformance", unit="single"), True),
        (spot(string="S3", unit="inv1"), fault(kind="distorted_curve", string="S4"), False),
        (spot(string="S3", unit="inv2"), fault(kind="distorted_curve", string="S3"), False),
        (spot(unit="inv1"), fault(kind="open_string"), False),
        (spot(unit="single"), fault(kind="sensor_fault", unit="single"), False),
        (spot(kind="string", unit="inv1", start=noon()), fault(kind="open_string", start=-99, end=-90), False),
    ],
)
def test_confirmation_in_either_order(store, thermal, electrical, confirmed, step):
    for finding in [thermal, electrical][::step]:
        tasks = record(store, finding, config=Config(unit=[{"id": "single", "strings": 1}]))
    witnesses = {id: finding.confirmed_by for id, finding in findings(store).items()}
    assert witnesses == ({"a": ("e",), "e": ("a",)} if confirmed else {"a": (), "e": ()})
    assert groups(tasks) == (["ae"] if confirmed else ["a", "e"])


def test_a_late_link_joins_two_tasks_into_the_one_in_hand_and_a_withdrawal_undoes_the_confirmation(store):
    _, second = record(store, spot(kind="string"), fault(kind="open_string"))
    mark(store, second, TaskStatus.ASSIGNED, assignee="Ana")
    first, second = record(store, spot(kind="string", unit="inv1"))
    assert (first.outcome, first.merged_into, second.assignee) == ("merged", second.id, "Ana")
    assert second.finding_ids == ("e", "a")
    record(store, spot(kind="string", unit="inv1", trend=Trend.WITHDRAWN))
    assert findings(store)["e"].confirmed_by == ()


def test_storing_reads_only_its_neighbours_and_a_lost_index_is_rebuilt(store, monkeypatch):
    record(store, *(spot(f"f{n}", file=f"{n}.jpg", module=str(n), unit="inv1") for n in range(200)))
    store.database.query("DELETE FROM state")
    assert len(record(store, spot("x", module="5"))) == 200
    decoded, decode = [], store.decode
    monkeypatch.setattr(store, "decode", lambda *arguments: decoded.append(1) or decode(*arguments))
    monkeypatch.delattr(Transaction, "records")
    with store.transaction() as transaction:
        record_findings(transaction, [spot("y", module="6", unit="inv1")], moment(), CONFIG)
    assert 0 < len(decoded) < 20


def test_findings_tasks_and_outbox_are_written_together_or_not_at_all(store):
    def interrupted():
        with store.transaction() as transaction:
            record_findings(transaction, [spot()], moment(), CONFIG)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert (findings(store), store.backlog()) == ({}, 0)
    record(store, spot())
    assert store.backlog() == 2
