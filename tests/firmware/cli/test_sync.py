"""`pvscout sync`, and the [mqtt] table that it reads."""

from dataclasses import replace

import pytest

from firmware.cli.options import required_broker
from firmware.config import ConfigError, load_config
from sync import Broker, Collector, Store
from tests.cli import pvscout
from tests.mosquitto import Mosquitto, certificate, passwords
from tests.sync.notes import NOTE, PATIENCE, Note, put

pytestmark = pytest.mark.slow


class SignedNote(Note):
    signature: str


def configured(folder, lines, url="mqtts://localhost"):
    (folder / "site.toml").write_text(f'[mqtt]\nbroker = "{url}"\n{lines}\n')
    return required_broker(load_config(folder / "site.toml"))


def test_the_password_comes_from_its_file_or_else_the_environment(tmp_path, monkeypatch):
    monkeypatch.setenv("PVSCOUT_MQTT_PASSWORD", "from the environment")
    (tmp_path / "secret").write_bytes(b"\xef\xbb\xbffrom a file\r\n")
    assert configured(tmp_path, 'username = "cart"').password == "from the environment"
    assert configured(tmp_path, 'username = "cart"\npassword_file = "secret"').password == "from a file"


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ('password = "hunter2"', "did you mean mqtt.password_file"),
        ('password_file = "lines"', "lines: expected the password alone"),
        ('ca_file = "lines"', "lines: not a PEM certificate"),
        ('ca_file = "missing"', "missing: No such file"),
        ('cert_file = "a.crt"\nkey_file = "missing"', "missing: no such file"),
        ('cert_file = "a.crt"\nkey_file = "b.key"', "a.crt: not a PEM certificate with a matching"),
    ],
)
def test_a_wrong_setting_is_named_and_no_secret_is(tmp_path, lines, cause):
    (tmp_path / "lines").write_text("cart\nhunter2\n")
    certificate(tmp_path, "a"), certificate(tmp_path, "b")
    with pytest.raises(ConfigError, match=cause) as refusal:
        configured(tmp_path, lines)
    assert "hunter2" not in str(refusal.value)


def test_plain_mqtt_is_judged_by_validation_alone(tmp_path):
    with pytest.raises(ConfigError, match="set allow_plain = true"):
        configured(tmp_path, "", url="mqtt://office.example")
    assert configured(tmp_path, "allow_plain = true", url="mqtt://office.example").allow_plain


def test_parked_records_fail_the_command_until_they_are_retried(tmp_path, monkeypatch):
    (tmp_path / "site.toml").write_text('[mqtt]\nusername = "cart"\n')
    with (
        Mosquitto(tmp_path, passwords(tmp_path, cart="hunter2")).start() as mosquitto,
        Store(tmp_path / "device") as device,
        Store(tmp_path / "office") as office,
    ):
        put(device, Note(id="a"))
        broker = Broker.parse(mosquitto.url, username="cart", password="hunter2")
        sync = ("sync", "--config", tmp_path / "site.toml", "--store", device.directory, "--broker", broker, "--json")
        monkeypatch.setenv("PVSCOUT_MQTT_PASSWORD", "hunter2")
        with Collector(office, broker, [replace(NOTE, model=SignedNote)]) as strict:
            assert strict.wait_ready(PATIENCE)
            rejected = pvscout(*sync)
        assert (rejected.code, rejected.lines[0]["parked"], "--retry-parked" in rejected.err) == (1, 1, True)
        [parked] = pvscout(*sync, "--parked").lines
        assert (parked["id"], "signature" in parked["reason"]) == ("a", True)

        with Collector(office, broker, [NOTE]) as updated:
            assert updated.wait_ready(PATIENCE)
            retried = pvscout(*sync, "--retry-parked")
        assert (retried.code, retried.lines[0]["delivered"], device.parked()) == (0, 1, [])
