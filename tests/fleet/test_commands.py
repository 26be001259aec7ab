import pytest

from firmware.records import KINDS, TASKS
from sync import Uplink, drain
from tests.cli import in_background, pvscout, wait_until
from tests.postgres import PASSWORD
from tests.sync.notes import PATIENCE

pytestmark = pytest.mark.slow


def test_the_office_moves_a_task_on_a_device_that_is_away_or_connected(tmp_path, location, device, mosquitto, broker):
    def task():
        return next(device.records(TASKS)).record

    log = tmp_path / "collector.log"
    with in_background("collect", "--store", location, "--broker", mosquitto.url, output=log):
        wait_until(lambda: "collecting" in log.read_text())
        assert drain(device, broker, PATIENCE, KINDS).waiting == 0
        mosquitto.stop()
        [line] = pvscout("tasks", task().id, "--assign", "Ana", "--store", location, "--json").lines
        assert (line["status"], line["change_waiting"]) == ("assigned", True)
        mosquitto.start()
        [synced] = pvscout("sync", "--store", device.directory, "--broker", mosquitto.url, "--json").lines
        wait_until(lambda: synced["up_to_date"] or drain(device, broker, PATIENCE, KINDS).up_to_date)
        assert task().assignee == "Ana"

        with Uplink(device, broker, kinds=KINDS):
            assert pvscout("tasks", task().id, "--done", "--note", "[b]", "--store", location).code == 0
            wait_until(lambda: (task().status, task().note) == ("done", "[b]"))
    assert PASSWORD not in log.read_text()


def test_tasks_are_moved_and_filtered_on_the_device(device):
    store, task = ("--store", device.directory), next(device.records(TASKS)).record
    refused = pvscout("tasks", task.id, "--verified", *store)
    assert (refused.code, refused.err) == (2, f"task {task.id} is open; only work that is done can be verified\n")
    assert pvscout("tasks", "--done", *store).code == 2
    assert pvscout("tasks", task.id, "--done", *store).code == 0
    assert pvscout("tasks", "--status", "open", "--json", *store).lines == []


def test_a_url_is_never_taken_for_a_folder(tmp_path):
    done = pvscout("sync", "--store", "postgresql://office:hunter2@127.0.0.1:1/fleet", cwd=tmp_path)
    assert (done.code, "expected a folder" in done.err, "hunter2" in done.err) == (2, True, False)
