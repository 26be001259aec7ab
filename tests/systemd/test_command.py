"""`pvscout` as the installer puts it on the PATH. The program behind it only prints what it was given."""

import os
import subprocess
from pathlib import Path

import pytest

from firmware.electrical import History, Sample
from sync import Store

COMMAND = Path(__file__).resolve().parents[2] / "systemd/command.sh"
FAKES = {
    "opt/pvscout/bin/pvscout": 'printf "%s\\n" "$@"',
    "bin/id": 'case "$*" in -u) echo 1000;; -un) echo crew;; -Gn) echo "$LOGIN";; *) echo "$ACCOUNT";; esac',
    "bin/sg": 'echo "as $1"; exec sh -c "$3"',
}


@pytest.fixture
def pvscout(tmp_path):
    for name, body in (FAKES | {"etc/pvscout/pvscout.toml": ""}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)

    def run(*arguments, login="crew pvscout", account="crew pvscout"):
        environment = {"PATH": f"{tmp_path}/bin:{os.defpath}", "DESTDIR": tmp_path, "LOGIN": login, "ACCOUNT": account}
        result = subprocess.run([COMMAND, *arguments], env=environment, capture_output=True, text=True)
        return (result.stdout + result.stderr).replace(str(tmp_path), "").splitlines()

    return run


def test_a_command_works_on_the_services_files_unless_it_names_others(pvscout, tmp_path):
    assert pvscout("tasks") == ["tasks", "--config", "/etc/pvscout/pvscout.toml", "--store", "/var/lib/pvscout"]
    assert pvscout("tasks", "--store=mine") == ["tasks", "--store=mine"]
    assert pvscout("inspect", "flight") == ["inspect", "flight"]
    (tmp_path / "etc/pvscout/pvscout.toml").unlink()
    assert pvscout("tasks") == ["tasks", "--config", "/etc/pvscout/collector.toml"]


def test_a_login_from_before_the_install_gets_the_group_and_text_stays_text(pvscout):
    note = "it's $(dead); `really`\t*"
    assert pvscout("tasks", "--note", note, login="crew")[:4] == ["as pvscout", "tasks", "--note", note]


def test_someone_outside_the_group_is_told_how_to_join(pvscout):
    assert pvscout("tasks", login="crew", account="crew")[0].endswith("sudo adduser crew pvscout")
    assert pvscout("demo", login="crew", account="crew") == ["demo"]


def test_the_group_may_write_every_file_of_a_store_if_the_umask_allows(tmp_path):
    before = os.umask(0o007)
    try:
        with Store(tmp_path / "store") as store:
            History(store.directory).add([Sample(0, "a", {"ac_power": 1})])
            modes = {path.name: path.stat().st_mode & 0o777 for path in store.directory.iterdir() if path.is_file()}
    finally:
        os.umask(before)
    assert len(modes) >= 4
    assert set(modes.values()) == {0o660}, modes
