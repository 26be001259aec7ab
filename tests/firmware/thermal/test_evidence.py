import os
from types import SimpleNamespace

from firmware.records.pictures import queue_older_pictures, still_to_deliver
from firmware.thermal import RESERVE, Evidence, PictureKind, picture_path
from sync.wire import Receipt


def kept(folder):
    return sorted(path.name.split(".")[0] for path in (folder / "evidence").iterdir())


def keep_in_order(evidence, folder, names):
    for age, name in enumerate(names):
        evidence.keep(name, PictureKind.THERMAL, bytes(10))
        if (path := picture_path(folder, name, PictureKind.THERMAL)).exists():
            os.utime(path, (age, age))


def test_the_oldest_delivered_pictures_go_first_and_undelivered_ones_never(tmp_path):
    evidence = Evidence(tmp_path, 30, lambda: {"a", "d", "e", "f"})
    keep_in_order(evidence, tmp_path, "abcd")
    assert kept(tmp_path) == ["a", "c", "d"]
    keep_in_order(evidence, tmp_path, "ef")
    assert (kept(tmp_path), evidence.skipped) == (["a", "d", "e"], 1)


def test_a_full_disk_is_given_back_to_the_findings(tmp_path, monkeypatch):
    evidence = Evidence(tmp_path, 1000, lambda: {"b"})
    keep_in_order(evidence, tmp_path, "abc")
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=RESERVE - 100))
    evidence.free_disk()
    assert kept(tmp_path) == ["b"]


def test_a_picture_may_go_only_when_all_of_it_has_arrived(store):
    def confirm(count):
        waiting = store.outbox.head(count)
        store.outbox.settle(store.device_id, [Receipt(**each._asdict()) for each in waiting])

    Evidence(store.directory, 10**6, set).keep("a", PictureKind.VISIBLE, bytes(25_000))
    assert still_to_deliver(store, with_pictures=True) == {"a"}
    queue_older_pictures(store)
    confirm(2)
    assert (still_to_deliver(store, with_pictures=True), still_to_deliver(store, with_pictures=False)) == ({"a"}, set())
    confirm(1)
    assert still_to_deliver(store, with_pictures=True) == set()
