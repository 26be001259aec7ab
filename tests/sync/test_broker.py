import pytest

from sync import Broker


@pytest.mark.parametrize(
    ("url", "broker"),
    [
        ("mqtt://127.0.0.1:1884", Broker("127.0.0.1", 1884)),
        ("mqtt://LocalHost", Broker("localhost", 1883)),
        ("mqtts://office.example/", Broker("office.example", 8883, tls=True)),
        ("mqtt://[::1]:1883", Broker("::1", 1883)),
    ],
)
def test_urls_are_read_and_written(url, broker):
    assert Broker.parse(url) == broker == Broker.parse(str(broker))


@pytest.mark.parametrize(
    "url",
    [
        "",
        "office:1883",
        "http://a",
        "mqtt://",
        "mqtt://a:0",
        "mqtt://a:70000",
        "mqtt://a:x",
        "mqtt://a/b",
        "mqtt://a..b",
    ],
)
def test_a_wrong_url_is_answered_with_the_right_form(url):
    with pytest.raises(ValueError, match="write mqtt://host:port"):
        Broker.parse(url)


def test_a_password_in_a_url_is_refused_and_not_repeated():
    with pytest.raises(ValueError, match="cannot hold a user name or password") as refusal:
        Broker.parse("mqtt://ana:hunter2@office")
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("url", ["mqtt://ana:hunter2", "mqtt://office?password=hunter2", "hunter2"])
def test_a_wrong_url_is_not_repeated(url):
    with pytest.raises(ValueError, match="not a broker URL") as refusal:
        Broker.parse(url)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("host", ["office", "192.0.2.1", "[2001:db8::1]", "127.0.0.1.example", "localhost.example"])
def test_plain_mqtt_beyond_loopback_needs_a_setting(host):
    """Parsing alone: a `Broker` never connects."""
    with pytest.raises(ValueError, match="not encrypted"):
        Broker.parse(f"mqtt://{host}")
    assert not Broker.parse(f"mqtt://{host}", allow_plain=True).tls


@pytest.mark.parametrize(
    ("url", "settings", "cause"),
    [
        ("mqtt://localhost", {"ca_file": "ca.pem"}, "need mqtts://"),
        ("mqtts://localhost", {"key_file": "cart.key"}, "needs a cert_file"),
        ("mqtts://localhost", {"password": "hunter2"}, "needs a username"),
    ],
)
def test_settings_that_would_be_ignored_are_refused(url, settings, cause):
    with pytest.raises(ValueError, match=cause):
        Broker.parse(url, **settings)
