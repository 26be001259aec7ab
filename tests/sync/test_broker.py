import pytest

from sync import Broker


@pytest.mark.parametrize(
    ("url", "broker"),
    [
        ("mqtt://127.0.0.1:1884", Broker("127.0.0.1", 1884)),
        ("mqtt://office", Broker("office", 1883)),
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
