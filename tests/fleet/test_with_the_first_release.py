"""This release and the first one, each at either end of a broker. The first is taken from the git history."""

import shutil
import subprocess
import sys
import tarfile
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

import pytest

from firmware.records import KINDS, TASKS
from sync import Store
from sync.files import queue_files
from tests.cli import pvscout, wait_until

pytestmark = pytest.mark.slow

ROOT, FIRST_RELEASE = Path(__file__).resolve().parents[2], "250b66c"
SIGHTING = """
import sys, pathlib, datetime
from firmware.config import Config
from firmware.maintenance import record_findings
if pathlib.Path("firmware/clock.py").exists():
    from firmware.clock import Clock
    from firmware.maintenance.records import Finding
else:
    from firmware.records import Clock, Finding
from sync import Store
now = Clock(datetime.UTC).now()
with Store(pathlib.Path(sys.argv[1]), device_id="cart") as store, store.transaction() as transaction:
    end = now.time + datetime.timedelta(days=int(sys.argv[3]))
    finding = Finding(id="a", kind="cell", summary="", iec_class=sys.argv[2], end=end)
    record_findings(transaction, [finding], now, Config())
"""


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    packages = ("acquisition", "firmware", "sync", "telemetry", "vision")
    done = shutil.which("git") and subprocess.run(
        ["git", "archive", FIRST_RELEASE, *packages], cwd=ROOT, capture_output=True
    )
    if not done or done.returncode:
        pytest.skip("needs the git history")
    with tarfile.open(fileobj=BytesIO(done.stdout)) as archive:
        archive.extractall(folder := tmp_path_factory.mktemp("first"), filter="data")
    return folder


@contextmanager
def collecting(release, office, url):
    log = office.with_suffix(".log")
    with log.open("w") as file:
        command = [sys.executable, "-m", "firmware", "collect", "--store", office, "--broker", url]
        process = subprocess.Popen(command, cwd=release, stdout=file, stderr=file)
    try:
        wait_until(lambda: "collecting" in log.read_text())
        yield
    finally:
        process.terminate()
        process.wait()
    assert log.read_text().endswith(" 0 refused\n")


@pytest.mark.parametrize("before", [2, 3])
@pytest.mark.parametrize("old_end", ["device", "office"])
def test_a_danger_seen_after_the_office_closed_its_task_reopens_it(tmp_path, first, mosquitto, old_end, before):
    releases = {"device": ROOT, "office": ROOT, old_end: first}

    def run(end, *arguments):
        done = pvscout(*arguments, "--store", tmp_path / end, "--json", cwd=releases[end])
        assert done.code == 0, done.err
        return done.lines

    def sight_and_sync(iec_class, day):
        command = [sys.executable, "-c", SIGHTING, tmp_path / "device", str(iec_class), str(day)]
        subprocess.run(command, cwd=releases["device"], check=True)
        run("device", "sync", "--broker", mosquitto.url)

    with collecting(releases["office"], tmp_path / "office", mosquitto.url):
        sight_and_sync(before, -1)
        run("office", "tasks", run("office", "tasks")[0]["id"], "--done")
        sight_and_sync(3, 1)
        assert [(task["status"], task["urgency"]) for end in releases for task in run(end, "tasks")] == [
            ("open", "safety")
        ] * 2


def test_new_kinds_go_to_the_first_collector_and_its_store_opens_whole_afterwards(tmp_path, first, device, mosquitto):
    (picture := device.directory / "evidence/f-1.thermal.jpg").parent.mkdir()
    picture.write_bytes(content := bytes(range(256)) * 100)
    queue_files(device, [picture])
    sync = ("sync", "--store", device.directory, "--broker", mosquitto.url, "--json")
    with collecting(first, tmp_path / "office", mosquitto.url):
        assert pvscout(*sync, "--retry-parked", "--resend").code == 0
        [task] = pvscout("tasks", "--store", tmp_path / "office", "--json", cwd=first).lines
        assert pvscout("tasks", task["id"], "--done", "--store", tmp_path / "office", cwd=first).code == 0
        assert pvscout(*sync).lines[0]["changed"] == 1
    with collecting(ROOT, tmp_path / "office", mosquitto.url):
        assert pvscout(*sync).lines[0]["delivered"] == 0
    pvscout("findings", "--store", tmp_path / "office", "--pictures", tmp_path / "pictures")
    assert (tmp_path / "pictures/f-1.thermal.jpg").read_bytes() == content
    with Store(tmp_path / "office") as office:
        assert [len(list(office.records(kind))) for kind in KINDS] == [
            len(list(device.records(kind))) for kind in KINDS
        ]
        assert [each.record.status for store in (office, device) for each in store.records(TASKS)] == ["done"] * 2
