"""`pvscout backup`, `restore` and `rename`."""

import shutil

import pytest

from firmware.electrical import History
from firmware.records import FINDINGS, KINDS
from sync import Collector, Store, StoreError, drain
from sync.schema import FILE_NAME
from tests.cli import pvscout
from tests.stores.write import SAMPLES
from tests.sync.notes import PATIENCE, wait_until

pytestmark = pytest.mark.slow


def everything(folder):
    with Store(folder, create=False) as store:
        return [list(store.records(kind)) for kind in KINDS]


def test_a_backup_of_a_running_office_is_whole_and_so_is_a_later_plain_copy(tmp_path, device, broker):
    def copied():
        shutil.rmtree(copy := tmp_path / "plain", ignore_errors=True)
        copy.mkdir()
        shutil.copyfile(office.directory / FILE_NAME, copy / FILE_NAME)
        with Store(copy) as store:
            return list(store.records(FINDINGS))

    with Store(tmp_path / "office") as office, Collector(office, broker, KINDS) as collector:
        assert collector.wait_ready(PATIENCE)
        drain(device, broker, PATIENCE, KINDS)
        done = pvscout("backup", "--store", office.directory, "--out", tmp_path / "new" / FILE_NAME, "--json")
        assert done.lines[0]["records"] == collector.received > 5
        assert everything(tmp_path / "new") == everything(office.directory)
        wait_until(copied)


def test_a_restore_brings_back_the_history_and_the_pictures_and_keeps_what_it_replaces(tmp_path, device):
    History(device.directory).add(SAMPLES)
    (device.directory / "evidence").mkdir()
    (device.directory / "evidence/f-1.thermal.jpg").write_bytes(b"jpeg")
    Store(other := tmp_path / "other").close()
    (other / "logs.db").write_bytes(b"of the records that are replaced")
    assert pvscout("backup", "--store", device.directory, "--out", tmp_path / "monday").code == 0
    assert "what it held before is in" in pvscout("restore", tmp_path / "monday", "--store", other).out
    assert everything(other) == everything(device.directory)
    assert History(other).recent()["inv1"].ac_power.tolist() == [7]
    assert (other / "evidence/f-1.thermal.jpg").read_bytes() == b"jpeg"
    assert {path.name for path in other.glob("replaced-*/*")} == {FILE_NAME, "logs.db"}


@pytest.mark.parametrize(
    ("content", "cause"), [(b"", "holds no store"), (b"text " * 99, "not a database"), (None, "no such")]
)
def test_a_file_that_is_no_backup_replaces_nothing(tmp_path, device, content, cause):
    before = everything(device.directory)
    if content is not None:
        (tmp_path / "bad").write_bytes(content)
    done = pvscout("restore", tmp_path / "bad", "--store", device.directory)
    assert (done.code, f"{tmp_path / 'bad'}: " in done.err, cause in done.err) == (1, True, True)
    assert everything(device.directory) == before


def test_what_cannot_be_backed_up_is_refused(tmp_path, device):
    itself = pvscout("backup", "--store", device.directory, "--out", device.directory / FILE_NAME)
    server = pvscout("backup", "--store", "postgresql://127.0.0.1:1/fleet", "--out", tmp_path / "a")
    assert ("the store itself" in itself.err, "pg_dump" in server.err, itself.code, server.code) == (True, True, 1, 2)


def test_a_device_is_renamed_and_a_process_that_has_the_old_name_writes_nothing(device):
    assert pvscout("rename", "a/b", "--store", device.directory).code == 1
    assert pvscout("rename", "drone-2", "--store", device.directory).code == 0
    assert [line["device"] for line in pvscout("tasks", "--store", device.directory, "--json").lines] == ["drone-2"]
    with pytest.raises(StoreError, match="was renamed"), device.transaction():
        pass
