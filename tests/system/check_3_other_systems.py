"""The installer in other roots, where nothing boots."""

import json
import shutil
import subprocess

import pytest
import tifffile

from firmware.demo.simulator import Plant, Shot, ThermalFault, render
from tests.support import require
from tests.system.roots import USER, WORK, in_root, make_root
from vision import Pattern


@pytest.mark.parametrize(("suite", "architecture"), [("trixie", "amd64"), ("bookworm", "arm64")])
def test_the_installed_command_finds_a_hot_cell_without_compiling(suite, architecture):
    runs = subprocess.run(["arch-test", architecture], capture_output=True).returncode == 0
    require(runs, f"this kernel does not run {architecture} programs: install qemu-user-static")
    root = make_root(WORK / "root", suite, architecture)
    plant, shot = Plant(columns=12, rows=2, faults=(ThermalFault(Pattern.CELL, 0, 1, 5, 25),)), Shot(6, 3, height=10)
    tifffile.imwrite(root / "srv/hot.tiff", render(plant, shot))

    assert "Traceback" not in in_root(root, f"SUDO_USER={USER} systemd/install.sh")
    assert (root / "etc/systemd/system/multi-user.target.wants/pvscout.service").is_symlink()
    as_user = f"runuser -u {USER} -- pvscout"
    frame = json.loads(in_root(root, f"{as_user} inspect /srv/hot.tiff --store /var/lib/pvscout --json"))
    assert [spot["pattern"] for spot in frame["hotspots"]] == ["cell"]
    assert len(in_root(root, f"{as_user} tasks --json").splitlines()) == 1
    shutil.rmtree(root)
