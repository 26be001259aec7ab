"""Passwords, certificates and access lists, against Mosquitto."""

import logging
from dataclasses import replace

import pytest

from sync import Broker, Collector, drain
from tests.mosquitto import HOST, Mosquitto, certificate, passwords
from tests.sync.listening import listening, wait_for_problem
from tests.sync.notes import NOTE, PATIENCE, Note, put


@pytest.fixture(autouse=True)
def one_record(device):
    put(device, Note(id="a"))


def arrives(device, office, broker):
    with Collector(office, broker, [NOTE]) as collector:
        assert collector.wait_ready(PATIENCE)
        return drain(device, broker, PATIENCE).delivered == 1


def test_only_the_right_password_is_let_in_and_none_is_logged(tmp_path, device, office, caplog):
    caplog.set_level(logging.DEBUG)
    with Mosquitto(tmp_path, passwords(tmp_path, cart="sésame-right")).start() as strict:
        broker = Broker(HOST, strict.port, username="cart", password="sésame-right")
        for wrong in (replace(broker, password="sésame-wrong"), Broker(HOST, strict.port)):
            assert not wait_for_problem(device, wrong, "refused the connection: Not authorized")
        assert arrives(device, office, broker)
    assert "same-" not in caplog.text + repr(broker)


def test_tls_needs_a_trusted_certificate_for_the_right_name(tmp_path, device, office):
    (public, key), (other, _) = certificate(tmp_path, "broker"), certificate(tmp_path, "other")
    with Mosquitto(tmp_path, ["allow_anonymous true", f"certfile {public}", f"keyfile {key}"]).start() as secure:
        broker = Broker(HOST, secure.port, tls=True, ca_file=public)
        assert not wait_for_problem(device, replace(broker, ca_file=None), "certificate that is not trusted")
        assert not wait_for_problem(device, replace(broker, ca_file=other), "certificate that is not trusted")
        assert not wait_for_problem(device, replace(broker, host="localhost"), "Hostname mismatch")
        assert not wait_for_problem(device, Broker(HOST, secure.port), "whether this port needs mqtts://")
        assert arrives(device, office, broker)


def test_only_the_right_client_certificate_is_let_in(tmp_path, device, office):
    (public, key), cart, other = (certificate(tmp_path, name) for name in ("broker", "cart", "other"))
    settings = [f"certfile {public}", f"keyfile {key}", f"cafile {cart[0]}", "require_certificate true"]
    with Mosquitto(tmp_path, [*settings, "use_identity_as_username true"]).start() as secure:
        broker = Broker(HOST, secure.port, tls=True, ca_file=public)
        for wrong in (broker, replace(broker, cert_file=other[0], key_file=other[1])):
            assert not wait_for_problem(device, wrong, "check the client certificate")
        assert arrives(device, office, replace(broker, cert_file=cart[0], key_file=cart[1]))


@pytest.mark.parametrize("trust_ack", [False, True])
def test_a_denied_topic_is_named_and_its_records_wait(tmp_path, device, trust_ack):
    (tmp_path / "acl").write_text("topic read pvscout/#\n")
    with Mosquitto(tmp_path, ["allow_anonymous true", f"acl_file {tmp_path / 'acl'}"]).start() as strict:
        broker = Broker(HOST, strict.port, trust_ack=trust_ack)
        with listening(broker, "pvscout/#") as heard:
            assert wait_for_problem(device, broker, "refuses messages on pvscout/v1/cart/records: Not authorized")
    assert (heard, device.backlog(), device.parked()) == ([], 1, [])
