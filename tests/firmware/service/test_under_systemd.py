import socket

import pytest

from firmware.records import FINDINGS
from sync import Store
from tests.cli import PATIENCE, in_background, wait_until

pytestmark = pytest.mark.slow


def test_ready_then_the_watchdog_with_no_link_and_a_clean_stop(tmp_path, monkeypatch, write_hot_frame):
    write_hot_frame(tmp_path / "flight/1.tiff")
    (tmp_path / "a.toml").write_text('[camera]\nsource = "flight"\n[store]\npath = "store"\n')
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd, socket.socket() as closed_port:
        closed_port.bind(("127.0.0.1", 0))
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(PATIENCE)
        monkeypatch.setenv("NOTIFY_SOCKET", str(tmp_path / "notify"))
        monkeypatch.setenv("WATCHDOG_USEC", "400000")
        broker, heard = f"mqtt://127.0.0.1:{closed_port.getsockname()[1]}", []
        with in_background("run", "--config", tmp_path / "a.toml", "--broker", broker, output=tmp_path / "log"):
            while heard.count("WATCHDOG=1") < 5:
                heard.append(systemd.recv(4096).decode())
            wait_until(lambda: "1.tiff: inspected" in (tmp_path / "log").read_text())
    assert heard.index("READY=1") < heard.index("WATCHDOG=1")
    with Store(tmp_path / "store") as store:
        assert len(list(store.records(FINDINGS))) == 1
