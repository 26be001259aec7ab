"""The office's store, in both databases, with messages carried by hand."""

import json
import shutil
from datetime import UTC, datetime
from functools import partial

import pytest

from firmware.maintenance import Move, move
from firmware.maintenance.twins import shown_once
from firmware.records import FINDINGS, KINDS, TALLIES, TASKS, THUMBNAILS, Tally, Task, TaskStatus, Thumbnail
from sync import Collector, Kind, Record, Store, StoreError
from sync.downlink import Downlink
from sync.sender import Sender
from sync.wire import Message
from tests.firmware.maintenance.crew import record, spot
from tests.fleet.world import NEVER_DIALLED, converse

NOON = datetime(2026, 6, 2, 12, tzinfo=UTC)
FINDING = {"id": "a", "kind": "cell", "summary": "Warm"}


@pytest.fixture
def collector(office):
    return Collector(office, NEVER_DIALLED, KINDS)


def task(store):
    [stored] = store.records(TASKS)
    return stored.record


def change(store, *wanted, **note):
    store.change(TASKS, [task(store).id], partial(move, wanted=Move(NOON, *wanted, **note)))


def envelope(record, kind="finding", revision=1, id="a"):
    fields = {"kind": kind, "id": id, "origin": "f00d", "revision": revision, "device": "cart", "record": record}
    return Message("pvscout/v1/cart/records", json.dumps(fields).encode())


def bodies(office):
    return [json.loads(body) for (body,) in office.database.query("SELECT body FROM records ORDER BY seq")]


def test_changes_on_both_sides_end_alike(device, office, collector):
    converse(device, collector)
    change(office, TaskStatus.ASSIGNED, "Ana")
    change(device, TaskStatus.DONE, note="New fuse")
    converse(device, collector)
    assert task(office) == task(device)
    assert (task(device).status, task(device).assignee, task(device).note) == ("done", "Ana", "New fuse")
    assert office.unconfirmed(TASKS) == set()


def test_a_change_waits_for_the_receipt_that_names_it(device, office, collector):
    converse(device, collector)
    change(office, TaskStatus.ASSIGNED, "Ana")
    downlink = Downlink(device, KINDS)
    receipt = downlink.exchange(collector.exchange(downlink.exchange([])))
    change(office, TaskStatus.ASSIGNED, "Bo")
    answer = collector.exchange(receipt)
    assert (task(device).assignee, len(office.unconfirmed(TASKS))) == ("Ana", 1)
    collector.exchange(downlink.exchange(answer))
    assert (task(device).assignee, office.unconfirmed(TASKS)) == ("Bo", set())


def test_an_unknown_id_changes_nothing(device, office, collector):
    converse(device, collector)
    with pytest.raises(StoreError, match="has no task 'typo'"):
        office.change(TASKS, [task(office).id, "typo"], partial(move, wanted=Move(NOON, TaskStatus.DONE)))
    assert task(office).status == "open"


@pytest.mark.parametrize("lost", [1, 3])
def test_a_store_from_a_backup_is_heard_and_learns_what_it_missed(tmp_path, device, office, collector, lost):
    converse(device, collector)
    backup = shutil.copytree(device.directory, tmp_path / "backup")
    for number in range(lost):
        change(device, TaskStatus.ASSIGNED, f"Crew {number}")
    converse(device, collector)
    with Store(backup) as restored:
        change(restored, TaskStatus.DONE)
        converse(restored, collector)
        assert task(restored) == task(office)
    assert (task(office).status, task(office).assignee) == ("done", f"Crew {lost - 1}")


def test_fields_and_kinds_from_a_newer_release_are_kept(device, office, collector):
    newer = task(device).model_dump(mode="json") | {"id": "a", "cost": 40}
    newer["recorded"]["leap"] = True
    collector.exchange([envelope(newer, "task"), envelope({"id": "a", "litres": 3}, "wash")])
    change(office, TaskStatus.DONE)
    collector.exchange([envelope(newer, "task", revision=2)])
    kept, wash = bodies(office)
    assert (kept["status"], kept["cost"], kept["recorded"]["leap"]) == ("done", 40, True)
    assert wash == {"id": "a", "litres": 3}


HOSTILE = {
    "NUL in a text": envelope(FINDING | {"summary": "a\0b"}),
    "NUL in a key": envelope(FINDING | {"a\0": 1}),
    "NUL in the id": envelope(FINDING | {"id": "\0"}, id="\0"),
    "half a character": envelope(FINDING | {"summary": "\ud800"}),
    "deep": envelope(FINDING | {"extra": json.loads("[" * 50 + "]" * 50)}),
    "not finite": envelope(FINDING | {"extra": float("inf")}),
    "a path for a kind": envelope(FINDING, kind="../x"),
    "another's request": Message("pvscout/v1/cart/requests", b'{"device": "drone", "token": "a"}'),
}


def test_bad_messages_are_counted_and_hold_up_no_good_one(office, collector):
    for count, (name, message) in enumerate(HOSTILE.items(), 1):
        good = f"../'%s?{name}"
        collector.exchange([message, envelope(FINDING | {"id": good}, id=good)])
        assert (collector.refused, len(list(office.records(FINDINGS)))) == (count, count), name


def test_views_have_a_column_for_each_field_and_follow_the_models(device, office, collector):
    converse(device, collector)
    office.create_views(KINDS)
    query = "SELECT device, status, recorded_sequence FROM task WHERE due < '2027-01-01' AND recorded_time IS NOT NULL"
    assert office.database.query(query) == [("cart", "open", 2)]

    class Dearer(Task):
        cost: float | None = None

    class Wash(Record):
        at: datetime

    washes = [
        envelope({"id": "a", "at": "2026-06-01T12:00:00+23:00"}, "wash"),
        envelope({"id": "b", "at": []}, "wash", id="b"),
    ]
    collector.exchange(washes)
    office.create_views([Kind("task", Dearer, TASKS.priority), Kind("wash", Wash, TASKS.priority)])
    assert office.database.query("SELECT status, cost FROM task") == [("open", None)]
    assert len(office.database.query("SELECT * FROM wash")) == 2


def test_an_office_that_lost_records_gets_them_again_and_only_those_kinds(device, office, collector):
    converse(device, collector)
    whole = sorted(bodies(office), key=str)
    with office.database.transaction() as sql:
        sql.execute("DELETE FROM records WHERE kind = 'task'")
    assert (converse(device, collector), converse(device, collector)) == (1, 0)
    assert sorted(bodies(office), key=str) == whole


def test_a_renamed_device_keeps_its_records_and_their_changes(device, office, collector):
    converse(device, collector)
    change(office, TaskStatus.ASSIGNED, "Ana")
    count = len(bodies(office))
    device.rename("cart-2")
    assert converse(device, collector) == 1
    assert office.database.query("SELECT device, count(*) FROM records GROUP BY 1") == [("cart-2", count)]
    assert task(device).assignee == "Ana"


def test_cloned_cards_are_parted_and_each_gets_only_its_own_changes(tmp_path, device, office, collector):
    with Store(shutil.copytree(device.directory, tmp_path / "clone")) as clone:
        for count, store in enumerate((device, clone), 1):
            record(store, spot(f"own-{count}", file=f"{count}.jpg"))
            with store.transaction() as transaction:
                transaction.put(TALLIES, Tally(id="today", day=NOON.date(), inspected=count))
        converse(device, collector)
        [own] = (each.record.id for each in office.records(TASKS) if each.record.finding_ids == ("own-1",))
        office.change(TASKS, [own], partial(move, wanted=Move(NOON, TaskStatus.DONE)))
        for store in (clone, device, clone):
            converse(store, collector)
        assert (device.record(TASKS, "cart", own).status, clone.record(TASKS, "cart", own)) == ("done", None)
        tallies = {each.device: each.record.inspected for each in office.records(TALLIES) if each.record.id == "today"}
        assert tallies == {"cart": 1, f"cart-copy-{clone.card().id[:4]}": 2}
        assert sorted(each.record.id for each in shown_once(office).findings) == ["f-1", "own-1", "own-2"]
        assert (converse(device, collector), converse(clone, collector)) == (0, 0)


def test_a_store_that_was_only_moved_stays_one_device_and_sends_nothing_again(tmp_path, device, office, collector):
    converse(device, collector)
    change(office, TaskStatus.ASSIGNED, "Ana")
    with Store(shutil.copytree(device.directory, tmp_path / "on a PC")) as moved:
        assert (converse(moved, collector), task(moved).assignee) == (1, "Ana")
    assert office.database.query("SELECT DISTINCT device FROM records") == [("cart",)]


def test_a_long_record_goes_in_pieces_and_goes_on_after_a_break(device, office, collector):
    converse(device, collector)
    with device.transaction() as transaction:
        transaction.put(THUMBNAILS, long := Thumbnail(id="long", jpeg='é"' * 4000))
    sent = []
    for most in (4, 100):
        sender, down = Sender(device, clock=lambda: 0), []
        sender.takes_pieces = True
        for _ in range(most):
            down = collector.exchange(up := sender.exchange(down, room=2000))
            sent += [len(message.payload) for message in up]
    assert office.record(THUMBNAILS, "cart", "long") == long
    assert (max(sent) <= 2000, sum(sent) < 30_000, device.backlog()) == (True, True, 0)
    assert office.database.query("SELECT * FROM pieces") == []
