import socket

import pytest

from firmware.config import Config, ConfigError
from firmware.records import FINDINGS
from firmware.web import serving
from firmware.web.guard import Guard
from tests.firmware.report.plant import fill, hot_spot
from tests.firmware.web.phone import fetch

DISMISS = {"verdict": "dismissed"}


@pytest.fixture
def finding(store):
    fill(store, [hot_spot(0)])
    return f"finding?device={store.device_id}&id=f-0"


def verdict(store):
    return store.record(FINDINGS, store.device_id, "f-0").verdict


@pytest.mark.parametrize("listen", ["0.0.0.0:8080", "[::]:8080", "10.42.0.1:80", "pi.local:80"])
def test_beyond_loopback_it_does_not_start_without_a_password(store, monkeypatch, listen):
    monkeypatch.delenv("PVSCOUT_WEB_PASSWORD", raising=False)
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it began to listen"))
    with pytest.raises(ConfigError, match="needs a password"), serving(store, Config(web={"listen": listen})):
        pass


def test_by_default_it_listens_on_loopback():
    assert Config().web.address == ("127.0.0.1", 8080)


@pytest.mark.parametrize("listen", ["8080", "host", ":80", "a:99999", "http://a:80", "a:80/b", "u@a:80"])
def test_an_address_needs_a_host_and_a_port(listen):
    with pytest.raises(ValueError, match="HOST:PORT"):
        Config(web={"listen": listen})


def test_it_answers_only_under_its_own_names(serve):
    url = serve(hosts=["Office.example"])
    own = ["localhost:8080", "127.0.0.1", "[::1]:1", "office.example", f"{socket.gethostname()}.local"]
    others = ["other.example", "localhost.other.example", "203.0.113.9", "0.0.0.0", "["]
    assert [fetch(url, Host=host).status for host in own + others] == [200] * 5 + [421] * 5


def test_it_takes_changes_only_from_its_own_pages(serve, store, finding):
    url = serve() + finding
    for origin in (None, "null", "http://other.example", "http://127.0.0.1:1"):
        assert fetch(url, DISMISS, Origin=origin).status == 403
    assert (fetch(f"{url}&verdict=dismissed").status, verdict(store)) == (200, None)
    assert (fetch(url, DISMISS).status, verdict(store)) == (303, "dismissed")


def test_with_a_password_nothing_is_shown_or_changed_without_it(serve, store, finding, tmp_path):
    (tmp_path / "password").write_text("año 2026\n")
    url = serve(password_file=tmp_path / "password")
    paths = ["", "map.json", "layout.json", "tasks.kml", "frame.jpg", "table.jpg", "live", "absent", finding]
    assert {fetch(url + path, Cookie="pvscout=").status for path in paths} == {401}
    assert (fetch(url + finding, DISMISS).status, verdict(store)) == (401, None)
    cookie = fetch(url + "login", {"password": "año 2026"}).getheader("Set-Cookie")
    assert ("HttpOnly" in cookie, fetch(url + finding, Cookie=cookie.split(";")[0]).status) == (True, 200)
    assert [fetch(url + "login", {"password": "x"}).status for _ in range(5)] == [401] * 5


def test_each_further_wrong_password_doubles_the_wait_in_which_none_is_looked_at():
    now, waits = 0, []
    guard = Guard("right", [], lambda: now)
    for _ in range(11):
        assert guard.try_password("wrong") == (False, 0)
        if len(waits) >= 4:
            is_right, wait = guard.try_password("right")
            assert not is_right
        waits.append(wait if len(waits) >= 4 else 0)
        now += waits[-1]
    assert waits[4:] == [2, 4, 8, 16, 32, 60, 60]
    assert guard.try_password("right") == (True, 0)


def test_a_request_that_is_too_large_changes_nothing(serve, store, finding):
    url = serve() + finding
    assert fetch(url, DISMISS, **{"Content-Length": "10000000"}).status == 413
    assert (fetch(url, DISMISS | {"note": "x" * 2001}).status, verdict(store)) == (400, None)


def test_no_file_outside_the_evidence_is_served(serve, store, finding):
    secret = (store.directory / "evidence/f-0.thermal.jpg").rename(store.directory / "secret.thermal.jpg")
    fill(store, [hot_spot(1, id="../secret", box=None)])
    url = serve()
    assert secret.exists()
    assert "image/jpeg" not in fetch(f"{url}finding?device={store.device_id}&id=../secret").text
    paths = ["static/../app.py", "static/%2e%2e/app.py", "pvscout.db", "finding?device=%00&id=%ff"]
    assert {fetch(url + path).status for path in paths} == {404}
