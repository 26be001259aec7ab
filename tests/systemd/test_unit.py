import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import require

ROOT = Path(__file__).resolve().parents[2]
UNIT = ROOT / "systemd/pvscout.service"


def run(program, *arguments):
    require(shutil.which(program), f"{program} is not installed")
    return subprocess.run([program, *arguments], capture_output=True, text=True)


@pytest.mark.parametrize(("key", "valid"), [("WatchdogSec", True), ("WatchdogSecs", False)])
def test_systemd_accepts_the_unit_and_would_catch_a_misspelt_key(tmp_path, key, valid):
    # systemd insists that the program exists.
    text = UNIT.read_text().replace("/opt/pvscout/bin", str(Path(sys.executable).parent))
    (tmp_path / UNIT.name).write_text(text.replace("WatchdogSec", key))
    result = run("systemd-analyze", "verify", "--recursive-errors=no", tmp_path / UNIT.name)
    assert (result.returncode == 0) == valid, result.stderr


def test_the_unit_is_hardened():
    result = run("systemd-analyze", "security", "--offline=true", "--threshold=40", UNIT)
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_scripts_pass_shellcheck():
    result = run("shellcheck", *ROOT.glob("systemd/*.sh"), ROOT / "tests/aarch64.sh")
    assert result.returncode == 0, result.stdout
