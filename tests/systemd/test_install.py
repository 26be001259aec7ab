"""The installer, into a temporary root. Every command that would change the machine only writes to a log."""

import os
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from firmware.config import load_config

SYSTEMD = Path(__file__).resolve().parents[2] / "systemd"
TOOLS = ["bash", "chmod", "cp", "dirname", "env", "find", "grep", "install", "mkdir", "realpath"]
FAKES = {
    **dict.fromkeys(["apt-get", "chown", "groupadd", "runuser", "sync", "systemctl", "useradd", "usermod"], ""),
    "udevadm": 'case "$*" in info*USB0) echo PVSCOUT_ADAPTER=1;; esac',
    "id": 'echo "${USER_ID:-0}"',
    "getconf": 'echo "${BITS:-64}"',
    "getent": 'grep -q ^useradd "$LOG"',
    "pip": 'exit "${PIP_STATUS:-0}"',
    "python": 'exit "${SIMPLEJPEG_STATUS:-0}"',
    "python3": """[ "$2" = venv ] || exit 0
        mkdir -p "$4/bin" "$4/lib/python3.11/site-packages" && cp "$PATH/pip" "$PATH/python" "$4/bin" """,
}


class Pi:
    def __init__(self, folder):
        self.root, self.bin, self.log = folder / "the root", folder / "bin", folder / "log"
        self.config = self.root / "etc/pvscout/pvscout.toml"
        (self.root / "run/systemd/system").mkdir(parents=True)
        self.bin.mkdir()
        for name in TOOLS:
            (self.bin / name).symlink_to(shutil.which(name))
        for name, body in FAKES.items():
            (self.bin / name).write_text(f'#!/bin/sh\necho {name} "$@" >> "$LOG"\n{body}\n')
            (self.bin / name).chmod(0o755)

    def install(self, *arguments, **state):
        environment = {"PATH": str(self.bin), "DESTDIR": str(self.root), "LOG": str(self.log), **state}
        return subprocess.run([SYSTEMD / "install.sh", *arguments], env=environment, capture_output=True, text=True)

    def ran(self, start):
        return [line for line in self.log.read_text().splitlines() if line.startswith(start)]


@pytest.fixture
def pi(tmp_path):
    return Pi(tmp_path)


def test_a_first_install_compiles_as_the_service_and_then_starts_it(pi):
    result = pi.install()
    assert result.returncode == 0, result.stderr
    assert pi.config.read_text() == (SYSTEMD / "pvscout.toml").read_text()
    assert pi.config.stat().st_mode & 0o777 == 0o640
    assert (pi.root / "etc/udev/rules.d/70-pvscout.rules").is_file()
    assert (pi.root / "etc/modules-load.d/pvscout.conf").is_file()
    compiling, enabling, *_, starting = pi.ran(("runuser", "systemctl"))
    assert compiling.startswith(f"runuser -u pvscout -- env NUMBA_CACHE_DIR={pi.root}/var/cache/pvscout/numba ")
    assert (enabling, starting) == ("systemctl enable pvscout.service", "systemctl restart pvscout.service")


def test_whoever_installs_may_use_the_config_and_an_older_store(pi):
    database = pi.root / "var/lib/pvscout/store.db"
    database.parent.mkdir(parents=True)
    database.touch(0o640)
    pi.install(SUDO_USER="crew")
    assert pi.ran("usermod") == ["usermod --append --groups pvscout,video,dialout,gpio,i2c crew"]
    assert [path.stat().st_mode & 0o7777 for path in (database.parent, database)] == [0o2770, 0o660]
    assert os.access(pi.root / "usr/local/bin/pvscout", os.X_OK)


def test_only_tested_versions_are_installed_and_apts_scipy_is_hidden(pi):
    pi.install()
    assert all(f"--constraint {SYSTEMD}/versions.txt" in line for line in pi.ran("pip"))
    packages = pi.root / "opt/pvscout/lib/python3.11/site-packages"
    result = subprocess.run([sys.executable, "-c", "import scipy.linalg"], cwd=packages, capture_output=True, text=True)
    assert "does not use SciPy" in result.stderr


def test_every_package_that_a_device_needs_has_a_tested_version():
    listed = {line.partition("==")[0] for line in (SYSTEMD / "versions.txt").read_text().splitlines()}
    needed, waiting = set(), [Requirement("pvscout[drone,fleet]")]
    while waiting:
        package = waiting.pop()
        needed.add(canonicalize_name(package.name))
        extras = [{"extra": extra} for extra in ("", *package.extras)]
        requirements = map(Requirement, metadata.requires(package.name) or ())
        waiting += [each for each in requirements if not each.marker or any(map(each.marker.evaluate, extras))]
    assert needed - listed == {"pvscout"}


def test_gpsd_is_made_to_let_go_of_an_adapter_but_not_of_a_receiver(pi):
    (pi.root / "dev").mkdir()
    for name in ("ttyUSB0", "ttyUSB1"):
        (pi.root / "dev" / name).touch()
    pi.install()
    assert pi.ran("systemctl stop") == ["systemctl stop gpsdctl@ttyUSB0.service"]


def test_a_second_run_upgrades_and_keeps_the_config(pi, tmp_path):
    unit, wheel = pi.root / "etc/systemd/system/pvscout.service", tmp_path / "pvscout-9-py3-none-any.whl"
    pi.install()
    pi.config.write_text("# mine")
    unit.write_text("old")
    wheel.touch()
    assert pi.install(wheel).returncode == 0
    assert pi.config.read_text() == "# mine"
    assert unit.read_text() == (SYSTEMD / "pvscout.service").read_text()
    assert len(pi.ran("useradd")) == 1
    assert pi.ran("pip")[-1].endswith(f" --force-reinstall --no-deps {wheel}")


@pytest.mark.parametrize("clashes", [False, True])
def test_simplejpeg_is_replaced_only_where_it_clashes(pi, clashes):
    assert pi.install(SIMPLEJPEG_STATUS=str(int(clashes))).returncode == 0
    assert any("simplejpeg" in line for line in pi.ran("pip")) == clashes


def test_the_collector_needs_nothing_of_a_pi(pi):
    assert pi.install("--collector").returncode == 0
    written = sorted(path.name for path in (pi.root / "etc").rglob("*") if path.is_file())
    assert written == ["collector.toml", "pvscout-collector.service"]
    assert load_config(pi.root / "etc/pvscout/collector.toml").store.path == Path("/var/lib/pvscout-collector")
    assert (pi.ran("apt-get")[-1].split()[-1], pi.ran("pip")[0][-7:]) == ("python3-venv", "[fleet]")
    assert pi.ran(("runuser", "udevadm", "systemctl restart")) == ["systemctl restart pvscout-collector.service"]


def test_in_an_image_the_service_is_only_enabled(pi):
    shutil.rmtree(pi.root / "run")
    assert pi.install().returncode == 0
    assert pi.ran(("systemctl", "udevadm")) == ["systemctl enable pvscout.service"]


def test_a_failed_download_leaves_the_service_alone(pi):
    assert pi.install(PIP_STATUS="1").returncode == 1
    assert not pi.ran("systemctl")


@pytest.mark.parametrize(
    ("arguments", "state", "advice"),
    [([], {"USER_ID": "1000"}, "sudo"), ([], {"BITS": "32"}, "64-bit"), (["absent.whl"], {}, "absent.whl")],
)
def test_what_cannot_work_is_refused_before_any_change(pi, arguments, state, advice):
    result = pi.install(*arguments, **state)
    [line] = result.stderr.splitlines()
    assert (result.returncode, advice in line) == (1, True)
    assert not pi.ran("apt-get")
