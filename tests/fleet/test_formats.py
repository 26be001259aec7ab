import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from firmware.records import FINDINGS, KINDS, TASKS
from sync import Parked, Store, schema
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
