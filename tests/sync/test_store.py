import multiprocessing
import sqlite3
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from sync import Kind, Store, Stored, StoreError, schema
from sync.archive import PAGE
from sync.schema import FILE_NAME
from tests.sync.notes import NOTE, Note, count_up, count_up_alone, held, numbered, put


def execute(directory, statement):
    with closing(sqlite3.connect(directory / FILE_NAME, isolation_level=None)) as sql:
        return sql.execute(statement).fetchall()


def contents(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}


def test_records_state_and_name_outlive_the_process(tmp_path):
    with Store(tmp_path) as store, store.transaction() as transaction:
        transaction.put(NOTE, Note(id="a", text="größer"))
        transaction.set_state("cursor", "17")

    with Store(tmp_path, create=False) as again, again.transaction() as transaction:
        assert list(again.records(NOTE)) == [Stored(store.device_id, Note(id="a", text="größer"))]
        assert transaction.get(NOTE, "a").text == "größer"
        assert transaction.get(NOTE, "b") is None
        assert (transaction.get_state("cursor"), transaction.get_state("other")) == ("17", None)
        assert again.backlog() == 1


def test_commits_are_durable(device):
    assert device.database.query("SELECT * FROM pragma_journal_mode, pragma_synchronous") == [("wal", 2)]


def test_only_a_change_makes_a_revision(device):
    assert put(device, Note(id="a"), Note(id="a"), Note(id="a", text="new")) == [True, False, True]
    assert [(pending.id, pending.revision) for pending in device.outbox.head(10)] == [("a", 2)]


def test_a_failed_transaction_leaves_nothing(device):
    def fail_half_way():
        with device.transaction() as transaction:
            transaction.put(NOTE, Note(id="a"))
            transaction.set_state("cursor", "1")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail_half_way()
    with device.transaction() as transaction:
        assert (held(device), device.backlog(), transaction.get_state("cursor")) == ([], 0, None)


def test_a_long_listing_keeps_its_order_and_its_kind_while_records_change(device):
    notes = numbered(2 * PAGE + 1)
    put(device, *notes)
    put(device, Note(id="n0"), kind=Kind("memo", Note, priority=lambda _: 0))
    with device.transaction() as transaction:
        for note in transaction.records(NOTE):
            assert transaction.put(NOTE, Note(id=note.id, text="seen"))
    assert held(device) == [Note(id=note.id, text="seen") for note in notes]


def test_a_record_that_could_not_be_read_back_is_not_written(device):
    with pytest.raises(StoreError, match="note '' is not valid: id"):
        put(device, Note(id="a").model_copy(update={"id": ""}))
    assert held(device) == []


def test_threads_lose_no_update(device):
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(count_up, [device] * 4))
    assert held(device) == [Note(id="counter", urgency=80)]


@pytest.mark.slow
def test_processes_that_create_one_store_at_once_agree_and_lose_no_update(tmp_path):
    with ProcessPoolExecutor(3, multiprocessing.get_context("spawn")) as processes:
        names = set(processes.map(count_up_alone, [tmp_path] * 3))
    with Store(tmp_path) as store:
        assert names == {store.device_id}
        assert held(store) == [Note(id="counter", urgency=60)]


def test_an_older_store_is_migrated(tmp_path, monkeypatch):
    with Store(tmp_path) as store:
        put(store, Note(id="a"))
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, ("CREATE TABLE later (x)",)))
    monkeypatch.setattr(schema, "VERSION", schema.VERSION + 1)
    with Store(tmp_path) as store:
        assert (held(store), store.database.query("SELECT * FROM later")) == ([Note(id="a")], [])
    assert execute(tmp_path, "PRAGMA user_version") == [(schema.VERSION,)]


def from_a_newer_release(directory):
    Store(directory).close()
    execute(directory, "PRAGMA user_version = 99")


@pytest.mark.parametrize(
    ("prepare", "cause"),
    [
        (from_a_newer_release, "newer release"),
        (lambda directory: execute(directory, "CREATE TABLE songs (title)"), "another program"),
    ],
)
def test_an_unusable_store_is_refused_untouched(tmp_path, prepare, cause):
    prepare(tmp_path)
    before = contents(tmp_path)
    with pytest.raises(StoreError, match=cause) as refusal:
        Store(tmp_path)
    assert str(tmp_path) in str(refusal.value)
    assert contents(tmp_path) == before


def test_a_missing_store_is_not_created_for_a_reader(tmp_path):
    with pytest.raises(StoreError, match="not found"):
        Store(tmp_path / "typo", create=False)
    assert contents(tmp_path) == {}


@pytest.mark.parametrize(("path", "cause"), [("file", "is a file"), (Path("file", "below"), "cannot be opened")])
def test_a_place_that_cannot_hold_a_store(tmp_path, path, cause):
    (tmp_path / "file").touch()
    with pytest.raises(StoreError, match=cause):
        Store(tmp_path / path)


def test_a_full_store_says_so_and_keeps_what_it_has(device):
    put(device, Note(id="a"))
    device.database.query("PRAGMA max_page_count = 1")
    with pytest.raises(StoreError, match="disk is full"):
        put(device, Note(id="b", text="x" * 100_000))
    assert (held(device), device.backlog()) == ([Note(id="a")], 1)


def test_a_store_does_not_change_its_device(tmp_path):
    Store(tmp_path, device_id="cart").close()
    with pytest.raises(StoreError, match="belongs to device 'cart', not 'drone'"):
        Store(tmp_path, device_id="drone")


@pytest.mark.parametrize("name", ["", "a/b", "+", "#", "two words", "line\n", "x" * 65])
def test_a_device_id_must_fit_in_a_topic(tmp_path, name):
    with pytest.raises(StoreError, match="device id"):
        Store(tmp_path, device_id=name)
