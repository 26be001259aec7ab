import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from firmware.electrical import kept_logs
from firmware.records import FINDINGS, KINDS, TASKS
from sync import Collector, Parked, Store, schema
from sync.postgres.store import MIGRATIONS, FleetStore
from tests.fleet.world import NEVER_DIALLED, converse
from tests.stores.write import READINGS
from tests.support import matching

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.slow
def test_the_published_schemas_are_current(tmp_path):
    subprocess.run([sys.executable, "-m", "firmware.schemas", tmp_path], check=True)
    published, current = (
        {path.name: path.read_text(encoding="utf-8") for path in matching(folder, "*")}
        for folder in (ROOT / "docs/schemas", tmp_path)
    )
    assert published == current, "run `make schemas`"


@pytest.mark.parametrize("version", range(1, schema.VERSION + 1))
def test_a_store_of_each_format_opens_and_becomes_like_a_new_one(tmp_path, device, version):
    shutil.copyfile(ROOT / f"tests/stores/format-{version}.db", tmp_path / schema.FILE_NAME)
    with Store(tmp_path, device_id="cart") as store:
        records = {kind: [stored.record for stored in store.records(kind)] for kind in KINDS}
        assert (records[FINDINGS][0].file, records[TASKS][0].finding_ids) == ("größe.jpg", ("f-1",))
        assert (store.undelivered(FINDINGS), store.undelivered(TASKS)) == (set(), {records[TASKS][0].id})
        assert store.parked() == [Parked("tally", "d-1", "no")]
        layout = "SELECT name, sql FROM sqlite_master ORDER BY name"
        assert store.database.query(layout) == device.database.query(layout)


@pytest.mark.parametrize("version", range(1, kept_logs.VERSION + 1))
def test_kept_logs_of_each_format_open(tmp_path, version):
    shutil.copyfile(ROOT / f"tests/stores/logs-{version}.db", tmp_path / kept_logs.FILE_NAME)
    assert kept_logs.KeptLogs(tmp_path).read("north", {"inv1": READINGS})["inv1"].ac_power.tolist() == [5, 7]


def test_a_postgresql_store_of_format_1_opens_and_needs_nothing_sent_again(postgres, device, monkeypatch):
    url, columns = postgres.new_database(), "device, kind, id, origin, revision, body"
    with monkeypatch.context() as patch:
        patch.setattr("sync.postgres.store.MIGRATIONS", MIGRATIONS[:1])
        with FleetStore(url) as old, old.database.transaction() as sql:
            old.create_views(KINDS)
            for row in device.database.query(f"SELECT {columns} FROM records"):
                sql.execute(f"INSERT INTO records ({columns}, digests) VALUES (?, ?, ?, ?, ?, ?, '')", row)
    device.database.query("DELETE FROM outbox")
    with FleetStore(url) as office:
        assert [list(office.records(kind)) for kind in KINDS] == [list(device.records(kind)) for kind in KINDS]
        assert converse(device, Collector(office, NEVER_DIALLED, KINDS)) == 0
