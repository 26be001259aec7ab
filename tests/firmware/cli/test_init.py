import re
import subprocess
import sys

import pytest

from firmware.config import load_config
from tests.cli import pvscout

pytestmark = pytest.mark.slow


def test_the_config_loads_as_written_and_with_every_line_uncommented(tmp_path):
    assert pvscout("init", cwd=tmp_path).code == 0
    path = tmp_path / "pvscout.toml"
    assert load_config(path).unit == ()
    path.write_text(re.sub(r"^# (\[|\w+ = )", r"\1", path.read_text(encoding="utf-8"), flags=re.M), encoding="utf-8")
    assert load_config(path).unit[0].strings == 2


def test_an_existing_config_is_never_overwritten(tmp_path):
    (tmp_path / "plant.toml").write_text("mine")
    done = pvscout("init", tmp_path / "plant.toml")
    assert (done.code, "plant.toml: exists" in done.err, (tmp_path / "plant.toml").read_text()) == (2, True, "mine")


def test_the_version_is_printed():
    assert re.fullmatch(r"pvscout \d+\.\d+\.\d+\n", pvscout("--version").out)


@pytest.mark.parametrize(
    ("modules", "absent"),
    [
        ("firmware.cli", {"numpy", "numba", "cv2", "pydantic"}),
        (
            "firmware.thermal, firmware.report, firmware.electrical.soiling",
            {"gpiozero", "picamera2", "pymavlink", "serial", "psycopg"},
        ),
    ],
    ids=["help is quick", "a PC needs no device library"],
)
def test_what_is_not_imported(modules, absent):
    code = f"import sys, {modules}; print(*sys.modules)"
    assert not absent & set(
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    )
