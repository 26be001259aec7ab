"""The collector's unit and the broker's config, as they are shipped."""

import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from firmware.records import FINDINGS, KINDS
from sync import Broker, Collector, Store, drain, wire
from sync.homeassistant import discovery
from sync.link import Link
from sync.wire import Message
from tests.cli import pvscout
from tests.firmware.maintenance.crew import record, spot
from tests.mosquitto import HOST, Mosquitto
from tests.support import require
from tests.sync.notes import PATIENCE, wait_until

SHIPPED = Path(__file__).resolve().parents[2] / "systemd"


def run(program, *arguments):
    require(shutil.which(program), f"{program} is not installed")
    done = subprocess.run([program, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_systemd_accepts_the_unit_and_finds_it_hardened(tmp_path):
    unit = tmp_path / "pvscout-collector.service"
    unit.write_text((SHIPPED / unit.name).read_text().replace("/opt/pvscout/bin", str(Path(sys.executable).parent)))
    run("systemd-analyze", "verify", "--recursive-errors=no", unit)
    run("systemd-analyze", "security", "--offline=true", "--threshold=40", unit)


@pytest.fixture
def log_in(tmp_path):
    """Only the folder and the listener, which here is on loopback, differ from the shipped config."""
    certificate, passwords = tmp_path / "broker.crt", tmp_path / "passwords"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=broker -addext"
    run(
        "openssl",
        *request.split(),
        f"subjectAltName=IP:{HOST}",
        "-keyout",
        tmp_path / "broker.key",
        "-out",
        certificate,
    )
    passwords.write_text("".join(f"{user}:pw\n" for user in ("cart", "drone", "drone-1", "collector")))
    run("mosquitto_passwd", "-U", passwords)
    shutil.copy(SHIPPED / "mosquitto.acl", tmp_path)
    lines = (SHIPPED / "mosquitto.conf").read_text().replace("/etc/mosquitto/pvscout", str(tmp_path)).splitlines()
    with Mosquitto(tmp_path, [line for line in lines if not line.startswith("listener")]).start() as server:
        yield lambda user: Broker(HOST, server.port, tls=True, username=user, password="pw", ca_file=certificate)


def test_a_device_does_all_its_work_and_nothing_in_anothers_name(tmp_path, device, log_in):
    def topics(name):
        own = (wire.records_topic, wire.requests_topic, wire.status_topic)
        return {*(topic(name) for topic in own), *(message.topic for message in discovery(name))}

    heard, acks = [], []
    drone = Link(log_in("drone"), ["#"], lambda received: heard.extend(received) or [], on_acks=acks.extend)
    with ExitStack() as stack:
        drone.start()
        stack.callback(drone.stop)
        office = stack.enter_context(Store(tmp_path / "office"))
        collector = stack.enter_context(Collector(office, log_in("collector"), KINDS, group="pvscout"))
        assert drone.ready.wait(PATIENCE)
        assert collector.wait_ready(PATIENCE)
        backlog = device.backlog() + 1  # The finding was confirmed by an office that this one is not.
        result = drain(device, log_in("cart"), PATIENCE, KINDS)
        assert (result.delivered, result.waiting, result.up_to_date) == (backlog, 0, True)

        answers = {topic(name) for topic in (wire.receipts_topic, wire.changes_topic) for name in ("cart", "drone")}
        tried = topics("drone") | topics("cart") | answers
        drone.publish(Message(topic, b"{}") for topic in tried)
        wait_until(lambda: len(acks) == len(tried))
    assert {ack.message.topic for ack in acks if not ack.refusal} == topics("drone")
    assert heard == []


@pytest.mark.slow
def test_the_shipped_config_is_let_in_by_the_shipped_access_list_even_on_a_store_that_is_older(tmp_path, log_in):
    broker, shipped = log_in("drone-1"), (SHIPPED / "pvscout.toml").read_text()
    lines = (
        shipped[shipped.index("[store]") :].replace("\n# ", "\n").replace("mqtts://office.example:8883", str(broker))
    )
    (tmp_path / "pvscout.toml").write_text(f'{lines}ca_file = "broker.crt"\n')
    (tmp_path / "mqtt-password").write_text("pw")
    with Store(tmp_path / "device") as device:
        record(device, spot())
    with Store(tmp_path / "office") as office, Collector(office, log_in("collector"), KINDS) as collector:
        assert collector.wait_ready(PATIENCE)
        assert pvscout("sync", "--store", tmp_path / "device", "--config", tmp_path / "pvscout.toml").code == 0
        assert [each.device for each in office.records(FINDINGS)] == ["drone-1"]
