"""The sender and the collector with their messages carried by hand, so that each can be lost, doubled or late."""

import json
from dataclasses import replace

import pytest

from sync import Broker, Collector, Parked, Store, Stored, StoreError
from sync.sender import RESEND_AFTER, WINDOW, Sender
from sync.wire import MAX_PAYLOAD, Message
from tests.sync.notes import NOTE, Note, held, numbered, put

NEVER_DIALLED = Broker("127.0.0.1", 1)


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def sender(device, clock):
    return Sender(device, clock)


@pytest.fixture
def collector(office):
    return Collector(office, NEVER_DIALLED, [NOTE])


def ids(messages):
    return [json.loads(message.payload)["id"] for message in messages]


def deliver(sender, collector):
    messages = sender.exchange([])
    while messages:
        messages = sender.exchange(collector.exchange(messages))


def envelope(**changes):
    fields = {"kind": "note", "id": "a", "origin": "f00d", "revision": 1, "device": "cart", "record": {"id": "a"}}
    return Message("pvscout/v1/cart/records", json.dumps(fields | changes).encode())


def test_the_messages_are_as_documented(device, sender, collector):
    put(device, Note(id="a"))
    revision = {"kind": "note", "id": "a", "origin": device.origin, "revision": 1}
    [sent] = sender.exchange([])
    [answer] = collector.exchange([sent])
    assert (sent.topic, answer.topic) == ("pvscout/v1/cart/records", "pvscout/v1/cart/receipts")
    card, record = device.card().id, Note(id="a").model_dump()
    assert json.loads(sent.payload) == revision | {"device": "cart", "card": {"id": card}, "record": record}
    assert json.loads(answer.payload) == {"card": card, "receipts": [revision | {"rejection": None}]}


def test_a_device_with_no_card_is_answered_as_it_always_was(collector):
    [answer] = collector.exchange([envelope()])
    receipt = {"kind": "note", "id": "a", "origin": "f00d", "revision": 1, "rejection": None}
    assert json.loads(answer.payload) == {"receipts": [receipt]}


def test_urgent_records_go_first_and_the_window_is_bounded(device, sender):
    put(device, *numbered(2 * WINDOW), Note(id="fire", urgency=0))
    assert ids(sender.exchange([])) == ["fire", *(note.id for note in numbered(WINDOW - 1))]
    assert sender.exchange([]) == []


def test_a_lost_receipt_costs_a_resend_and_doubles_nothing(device, office, clock, sender, collector):
    put(device, Note(id="a"))
    collector.exchange(sender.exchange([]))
    assert device.backlog() == 1

    clock.now += RESEND_AFTER
    deliver(sender, collector)
    assert (device.backlog(), sender.delivered, collector.received, held(office)) == (0, 1, 1, [Note(id="a")])


def test_a_silent_collector_is_probed_with_one_record_at_a_time(device, clock, sender, collector, caplog):
    put(device, *numbered(4))
    sender.exchange([])
    for expected in ("n0", "n1"):
        clock.now += RESEND_AFTER
        probe = sender.exchange([])
        assert (ids(probe), sender.exchange([])) == ([expected], [])
    assert caplog.messages == ["no collector answers; records wait in the outbox"]
    assert ids(sender.exchange(collector.exchange(probe))) == ["n0", "n2", "n3"]


def test_a_receipt_confirms_only_the_revision_that_it_names(device, office, sender, collector):
    put(device, Note(id="a", text="old"))
    receipts = collector.exchange(sender.exchange([]))
    put(device, Note(id="a", text="new"))
    newer = sender.exchange(receipts)
    assert device.backlog() == 1

    sender.exchange(collector.exchange(newer))
    assert (device.backlog(), held(office)) == (0, [Note(id="a", text="new")])


def test_a_late_old_revision_does_not_overwrite_a_newer_one(office, collector):
    collector.exchange([envelope(revision=2, record={"id": "a", "text": "new"}), envelope(revision=1)])
    assert (held(office), collector.received, collector.refused) == ([Note(id="a", text="new")], 1, 0)


def test_a_device_that_lost_its_store_is_heard_again(tmp_path, device, office, sender, collector):
    put(device, Note(id="a", text="first"), Note(id="a", text="second"))
    deliver(sender, collector)
    with Store(tmp_path / "new card", device_id="cart") as replacement:
        put(replacement, Note(id="a", text="third"))
        deliver(Sender(replacement), collector)
    assert held(office) == [Note(id="a", text="third")]


def test_revisions_are_merged_once_each_and_announced(office):
    joining = replace(NOTE, merge=lambda old, new: Note(id=new.id, text=old.text + new.text))
    heard = []
    collector = Collector(office, NEVER_DIALLED, [joining], on_record=lambda *news: heard.append(news))
    first, second = (envelope(revision=n, record={"id": "a", "text": str(n)}) for n in (1, 2))
    collector.exchange([first, second, second])
    assert heard == [("note", Stored("cart", Note(id="a", text=text))) for text in ("1", "12")]
    assert held(office) == [Note(id="a", text="12")]


def test_collected_records_are_not_the_collectors_own(office, collector):
    collector.exchange([envelope()])
    with office.transaction() as transaction:
        assert (transaction.get(NOTE, "a"), list(transaction.records(NOTE)), office.backlog()) == (None, [], 0)


def test_an_office_with_its_devices_name_still_sends_changes_down(tmp_path):
    with Store(tmp_path / "namesake", device_id="cart") as office:
        Collector(office, NEVER_DIALLED, [NOTE]).exchange([envelope()])
        office.change(NOTE, ["a"], lambda _: Note(id="a", text="assigned"))
        assert (office.unconfirmed(NOTE), office.backlog()) == ({("cart", "a")}, 0)


def test_nothing_is_confirmed_that_was_not_committed(office, collector):
    office.database.query("PRAGMA max_page_count = 1")
    with pytest.raises(StoreError, match="disk is full"):
        collector.exchange([envelope(), envelope(id="b", record={"id": "b", "text": "x" * 100_000})])
    assert (held(office), collector.received) == ([], 0)


def test_rejected_and_oversized_records_are_parked_and_block_nothing(device, office, sender, collector):
    put(device, Note(id="m", text="\0", urgency=0))
    put(device, Note(id="big", text="x" * MAX_PAYLOAD), *numbered(2 * WINDOW))
    deliver(sender, collector)
    assert (device.backlog(), held(office)) == (0, numbered(2 * WINDOW))
    assert device.parked() == [
        Parked("note", "m", "a text holds a NUL character"),
        Parked("note", "big", "larger than the 256 KiB that a message may be"),
    ]

    put(device, Note(id="big", text="shorter"))
    deliver(sender, collector)
    assert ([parked.id for parked in device.parked()], held(office)[-1].text) == (["m"], "shorter")


@pytest.mark.parametrize(
    ("record", "reason"),
    [
        ({"id": "a", "urgency": "very"}, "urgency: Input should be a valid integer"),
        ({"id": "a", "weight": float("nan")}, "weight: Input should be a finite number"),
        ({"id": "b"}, "the record's id is not its envelope's"),
        ({"id": "a"}, "cannot be merged: division by zero"),
    ],
)
def test_a_rejection_gives_its_reason(office, record, reason):
    collector = Collector(office, NEVER_DIALLED, [replace(NOTE, merge=lambda *_: 1 / 0)])
    [answer] = collector.exchange([envelope(), envelope(revision=2, record=record)])
    accepted, rejected = json.loads(answer.payload)["receipts"]
    assert (accepted["rejection"], collector.refused, held(office)) == (None, 1, [Note(id="a")])
    assert rejected["rejection"].startswith(reason)


UNREADABLE = {
    "empty": envelope()._replace(payload=b""),
    "binary": envelope()._replace(payload=b"\xff\xfe"),
    "cut off": envelope()._replace(payload=envelope().payload[:-5]),
    "deeply nested": envelope()._replace(payload=b"[" * 10_000),
    "oversized": envelope(record={"id": "a", "text": "x" * MAX_PAYLOAD}),
    "another device": envelope(device="drone"),
    "huge revision": envelope(revision=2**70),
    "half a character": envelope(id="\ud800"),
}


@pytest.mark.parametrize("message", UNREADABLE.values(), ids=UNREADABLE)
def test_an_unreadable_message_is_refused_and_counted(office, collector, message):
    assert collector.exchange([message]) == []
    assert (collector.refused, held(office)) == (1, [])


def test_a_garbled_receipt_confirms_nothing(device, sender):
    put(device, Note(id="a"))
    assert ids(sender.exchange([Message("pvscout/v1/cart/receipts", b"{")])) == ["a"]
    assert device.backlog() == 1
