import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import pytest
from pydantic import BaseModel

from sync import Kind, Record, Store, StoreError, repair
from sync.schema import FILE_NAME
from tests.sync.notes import Note, held, put

PAGE = 4096
NOTES = [Note(id=f"n{number}", text=f"text {number:04} " * 20) for number in range(300)]
WAITING = {note.id for note in NOTES[200:]}


@pytest.fixture
def folder(tmp_path):
    with Store(tmp_path / "store", device_id="cart") as store:
        put(store, *NOTES)
        store.database.query("DELETE FROM outbox WHERE seq <= 200")
        with store.transaction() as transaction:
            transaction.set_state("cursor", "17")
    return tmp_path / "store"


def overwrite(folder, offset, junk=b"\xff" * PAGE):
    with (folder / FILE_NAME).open("r+b") as file:
        file.seek(offset)
        file.write(junk)


def wreck_table(folder, table):
    with closing(sqlite3.connect(folder / FILE_NAME)) as sql:
        (root,) = sql.execute("SELECT rootpage FROM sqlite_master WHERE name = ?", (table,)).fetchone()
    overwrite(folder, (root - 1) * PAGE)


def place_of(folder, note):
    return (folder / FILE_NAME).read_bytes().rindex(note.text.encode())


def wreck_a_page(folder):
    overwrite(folder, place_of(folder, NOTES[100]) // PAGE * PAGE)


def waiting(store):
    return {pending.id for pending in store.outbox.head(1000)}


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if not path.name.endswith("-shm")}


DAMAGE = {
    "first page": (lambda folder: overwrite(folder, 0), 300),
    "an index": (lambda folder: wreck_table(folder, "records_by_kind"), 300),
    "the identity": (lambda folder: wreck_table(folder, "identity"), 300),
    "a page of records": (wreck_a_page, 280),
    "one record": (lambda folder: overwrite(folder, place_of(folder, NOTES[100]), b'"""'), 299),
}


@pytest.mark.parametrize(("damage", "at_least"), DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_store_is_kept_and_what_can_be_read_is_carried_over(folder, damage, at_least, caplog):
    damage(folder)
    before = files(folder)
    with Store(folder) as store, store.transaction() as transaction:
        assert (store.device_id, waiting(store), transaction.get_state("cursor")) == ("cart", WAITING, "17")
        assert len(held(store)) >= at_least
        assert set(held(store)) <= set(NOTES)
    [aside] = folder.glob("damaged-*")
    assert files(aside)[FILE_NAME] == before[FILE_NAME]
    assert aside.name in caplog.text


def test_with_the_outbox_lost_everything_is_sent_again(folder):
    wreck_table(folder, "outbox")
    with Store(folder) as store:
        assert store.backlog() == len(NOTES)


def test_records_behind_the_gap_that_an_earlier_mending_left_are_saved(folder):
    with Store(folder) as store:
        for table in ("records", "outbox"):
            store.database.query(f"UPDATE {table} SET seq = seq + 1000000 WHERE seq > 250")
    wreck_table(folder, "records_by_kind")
    with Store(folder) as store:
        assert (held(store), waiting(store)) == (NOTES, WAITING)


def test_a_nested_value_that_is_no_number_does_not_pass_for_damage(folder):
    class Inner(BaseModel):
        value: float | None

    class Outer(Record):
        inner: Inner

    with Store(folder) as store:
        for value in (1, float("nan")):
            put(store, Outer(id="a", inner=Inner(value=value)), kind=Kind("outer", Outer, lambda _: 0))
    Store(folder).close()
    assert not list(folder.glob("damaged-*"))


def test_a_file_that_was_cut_off_gives_up_its_first_part(folder):
    path = folder / FILE_NAME
    path.write_bytes(path.read_bytes()[: place_of(folder, NOTES[250]) // PAGE * PAGE])
    with Store(folder) as store:
        assert held(store)[:230] == NOTES[:230]


@pytest.fixture
def crashed(folder, tmp_path):
    """Damaged, and with its last record only in the WAL."""
    with Store(folder) as store:
        put(store, Note(id="last"))
        copy = shutil.copytree(folder, tmp_path / "crashed")
    wreck_a_page(copy)
    return copy


def test_the_wal_is_read_and_set_aside_too(crashed):
    before = files(crashed)
    with Store(crashed) as store:
        assert waiting(store) == {*WAITING, "last"}
    assert files(next(crashed.glob("damaged-*"))) == before


def test_a_reader_says_so_and_changes_nothing(crashed):
    before = files(crashed)
    with pytest.raises(StoreError, match="is damaged"), Store(crashed, create=False) as store:
        held(store)
    assert files(crashed) == before


def test_damage_that_shows_later_is_mended_and_other_users_of_the_store_follow(folder):
    with Store(folder) as service, Store(folder) as other:
        wreck_a_page(folder)
        service.database.query("PRAGMA shrink_memory")
        with pytest.raises(StoreError, match="a new one has taken its place"), service.transaction():
            held(service)
        put(service, Note(id="a"))
        put(other, Note(id="b"))
    with Store(folder) as store:
        assert waiting(store) == {*WAITING, "a", "b"}
    assert len(list(folder.glob("damaged-*"))) == 1


def test_a_crash_in_the_middle_of_the_swap_loses_nothing(crashed, monkeypatch):
    def crash_once_the_wal_has_moved(directory):
        Path(directory, f"{FILE_NAME}-wal").replace(directory.parent / "moved")
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, suppress(KeyboardInterrupt):
        patch.setattr(repair, "_swap", crash_once_the_wal_has_moved)
        Store(crashed)
    with Store(crashed) as store:
        assert waiting(store) == {*WAITING, "last"}


def test_a_damaged_store_from_a_newer_release_is_left_to_that_release(folder):
    overwrite(folder, 60, (99).to_bytes(4))
    overwrite(folder, 100, b"\xff" * 100)
    before = files(folder)[FILE_NAME]
    with pytest.raises(StoreError, match="newer release"):
        Store(folder)
    assert (files(folder)[FILE_NAME], list(folder.glob("damaged-*"))) == (before, [])
