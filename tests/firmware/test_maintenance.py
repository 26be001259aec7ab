from datetime import UTC, date, datetime, time

import pytest

from firmware.config import Config
from firmware.maintenance import FINDINGS, TASKS, Finding, Moment, Urgency, record_findings
from sync import Store
from telemetry import FaultKind
from vision import Pattern

TODAY = date(2026, 6, 1)


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path) as store:
        yield store


def moment(day):
    return Moment(time=datetime.combine(day, time(12), UTC), quality="ntp", boot="a", uptime=0)


def record(store, *findings, today=TODAY):
    with store.transaction() as transaction:
        record_findings(transaction, findings, moment(today), Config())
    return [stored.record for stored in store.records(TASKS)]


def finding(id="a", kind="cell", **fields):
    return Finding(id=id, kind=kind, summary="", **{"file": "1.jpg", "iec_class": 2} | fields)


@pytest.mark.parametrize("kind", sorted({*Pattern, *FaultKind} - {Pattern.HEALTHY, FaultKind.NO_DATA}))
def test_every_kind_of_fault_raises_a_task(store, kind):
    [task] = record(store, finding(kind=kind))
    assert task.finding_ids == ("a",)
    assert task.due > TODAY


def test_the_same_work_in_the_same_place_is_one_task(store):
    tasks = record(store, finding("a"), finding("b", "point"), finding("c", file="2.jpg"), finding("d", "string"))
    assert [task.finding_ids for task in tasks] == [("a", "b"), ("c",), ("d",)]


def test_a_finding_seen_again_raises_nothing_and_moves_no_date(store):
    first = record(store, finding())
    assert record(store, finding(delta_t=12), today=date(2026, 7, 1)) == first


def test_a_finding_that_turns_dangerous_is_due_today(store):
    record(store, finding())
    urgent = record(store, finding(iec_class=3))[-1]
    assert (urgent.urgency, urgent.due) == (Urgency.SAFETY, TODAY)


def test_findings_tasks_and_outbox_are_written_together_or_not_at_all(store):
    def interrupted():
        yield finding()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), store.transaction() as transaction:
        record_findings(transaction, interrupted(), moment(TODAY), Config())
    assert (list(store.records(FINDINGS)), store.backlog()) == ([], 0)
    record(store, finding())
    assert store.backlog() == 2
