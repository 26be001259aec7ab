"""The page of a running service, and that of a real collector's store."""

import socket
import threading
from contextlib import contextmanager

import cv2
import pytest

from firmware.demo.simulator import Plant, Shot, ThermalFault, render
from firmware.records import FINDINGS, KINDS, TASKS
from sync import Broker, Store, Uplink
from tests.cli import in_background, wait_until
from tests.firmware.report.plant import fill, hot_spot
from tests.firmware.service.rig import FedCamera, Rig
from tests.mosquitto import Mosquitto, free_port
from tests.postgres import Postgres
from vision import Pattern

pytestmark = pytest.mark.slow


@contextmanager
def running(store, port, camera):
    tables = {
        "camera": {"source": "/dev/video-absent", "trigger": "continuous"},
        "web": {"listen": f"127.0.0.1:{port}"},
    }
    rig, stop = Rig(store, replace={"camera": camera}, **tables), threading.Event()
    thread = threading.Thread(target=rig.service.run, args=(stop,))
    thread.start()
    try:
        yield rig
    finally:
        stop.set()
        thread.join()


class SteadyCamera(FedCamera):
    pixels = None

    def read(self):
        if self.pixels is not None:
            threading.Timer(0.1, self.frames.put, [self.pixels]).start()
        return super().read()


def test_the_pilot_sees_the_frame_and_why_the_gate_is_shut(phone, store):
    plant = Plant(columns=12, rows=2, faults=(ThermalFault(Pattern.CELL, 0, 1, 5, 55),))
    sharp, camera = render(plant, Shot(6, 3, height=10, size=(320, 256))), SteadyCamera()
    with socket.create_server(("127.0.0.1", 0)) as taken, running(store, port := taken.getsockname()[1], camera) as rig:
        wait_until(lambda: "cannot listen" in rig.service.problems.get("page", ""))
        taken.close()
        wait_until(lambda: "page" not in rig.service.problems)
        phone.goto(f"http://127.0.0.1:{port}/")
        phone.locator(".health .safety", has_text="no frame came").wait_for()
        camera.pixels = cv2.GaussianBlur(sharp, (0, 0), 4)
        phone.locator(".gate.shut", has_text="Check the focus").wait_for()
        camera.pixels = sharp
        phone.locator(".gate.open").wait_for()
        assert phone.locator(".latest img").evaluate("picture => picture.naturalWidth") == 640
        assert "Working" in phone.inner_text(".health")
        wait_until(lambda: rig.records(TASKS))
        phone.get_by_text("records wait to be sent").wait_for()
    phone.locator("#lost").wait_for()


@pytest.fixture(params=["sqlite", "postgresql"])
def location(request, tmp_path):
    if request.param == "sqlite":
        yield tmp_path / "office"
    else:
        with Postgres() as server:
            yield server.new_database()


def test_the_office_sees_all_sites_and_its_verdict_reaches_the_device(phone, store, location, tmp_path):
    fill(store, [hot_spot(1)])
    log, listen = tmp_path / "log", f"127.0.0.1:{free_port()}"
    with (
        Store(tmp_path / "cart", device_id="cart") as cart,
        Mosquitto(tmp_path).start() as mosquitto,
        in_background("collect", "--store", location, "--broker", mosquitto.url, output=log),
    ):
        fill(cart, [hot_spot(2, site="Sur")], site="Sur")
        wait_until(lambda: "collecting" in log.read_text())
        with (
            Uplink(store, Broker.parse(mosquitto.url), kinds=KINDS),
            Uplink(cart, Broker.parse(mosquitto.url), kinds=KINDS),
            in_background("serve", "--store", location, "--listen", listen, output=log),
        ):
            wait_until(lambda: "Open http" in log.read_text() and not (store.backlog() or cart.backlog()))
            phone.goto(f"http://{listen}/")
            assert phone.locator(".site h2").all_inner_texts() == ["La Solana", "Sur"]
            assert phone.locator("#heard li", has_text="Last heard").count() == 2
            phone.locator(".site", has_text="Sur").get_by_text("finding").tap()
            phone.wait_for_url("**/findings?*")
            phone.locator(".list a").tap()
            phone.get_by_label("Note").fill("glint")
            phone.get_by_text("Dismiss").tap()
            wait_until(lambda: all(each.record.is_closed for each in cart.records(TASKS)))
            wait_until(lambda: cart.record(FINDINGS, "cart", "f-2").verdict_note == "glint")
    assert [each.record.is_closed for each in store.records(TASKS)] == [False]
