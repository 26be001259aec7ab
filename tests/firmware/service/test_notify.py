import socket
import uuid
from contextlib import suppress

import pytest

from firmware.service.notify import Notifier


@pytest.fixture(params=["path", "abstract"])
def systemd(request, tmp_path_factory, monkeypatch):
    name = str(tmp_path_factory.mktemp("run") / "notify") if request.param == "path" else f"@{uuid.uuid4()}"
    monkeypatch.setenv("NOTIFY_SOCKET", name)
    monkeypatch.setenv("WATCHDOG_USEC", "60000000")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind(name.replace("@", "\0"))
        listener.setblocking(False)
        yield listener


def heard(systemd):
    messages = []
    with suppress(BlockingIOError):
        while True:
            messages.append(systemd.recv(4096).decode())
    return messages


def test_a_life(systemd):
    notifier = Notifier()
    notifier.extend_start(1.5)
    notifier.ready()
    notifier.status("45 °C\nSTOPPING=1")
    notifier.stopping()
    assert heard(systemd) == ["EXTEND_TIMEOUT_USEC=1500000", "READY=1", "STATUS=45 °C STOPPING=1", "STOPPING=1"]


def test_the_watchdog_is_fed_four_times_a_period(systemd):
    notifier = Notifier(iter(range(60)).__next__)
    for _ in range(60):
        notifier.alive()
    assert heard(systemd) == ["WATCHDOG=1"] * 4


@pytest.mark.parametrize("period", ["", "0", "soon"])
def test_without_a_watchdog_nothing_is_fed(systemd, monkeypatch, period):
    monkeypatch.setenv("WATCHDOG_USEC", period)
    Notifier().alive()
    assert heard(systemd) == []


def test_a_full_socket_does_not_block_and_the_ping_is_tried_again(systemd):
    notifier = Notifier()
    for _ in range(2000):
        notifier.status("busy")
    notifier.alive()
    assert "WATCHDOG=1" not in heard(systemd)
    notifier.alive()
    assert heard(systemd) == ["WATCHDOG=1"]


def test_a_socket_that_is_absent_or_unnamed_is_no_error(systemd, monkeypatch, tmp_path):
    for name in ("", str(tmp_path / "absent"), str(tmp_path / ("long" * 50))):
        monkeypatch.setenv("NOTIFY_SOCKET", name)
        Notifier().ready()
    assert heard(systemd) == []
