import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import product

import pytest

from acquisition import DeviceError
from acquisition.modbus import Address, Buses, SunSpecDevice
from acquisition.modbus.address import Line
from acquisition.modbus.backlog import Backlog

every_scheme = pytest.mark.parametrize("scheme", ["tcp", "rtu-tcp", "rtu"])


def test_addresses():
    assert Address.parse("tcp://[::1]") == Address("tcp", "::1", 502)
    assert Address.parse("rtu-tcp://gate:4001?pause=1&timeout=2") == Address("rtu-tcp", "gate", 4001, None, 2, 1)
    assert Address.parse("rtu:///dev/ttyUSB0?stop=2", Line(19200, "E")).line == Line(19200, "E", 2)


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("gate:502", "write tcp://host:port"),
        ("tcp://gate:99999", "out of range"),
        ("tcp://gate:502/126", "device id"),
        ("tcp://gate?baud=9600", "not 'baud'"),
        ("tcp://gate?timeout=nan", "timeout is a number"),
        ("rtu://dev/ttyUSB0", "three slashes"),
        ("rtu:///dev/ttyUSB0?parity=X", "N, E or O"),
        ("rtu:///dev/ttyUSB0?baud=fast", "baud is a number"),
    ],
)
def test_a_bad_address_says_why(url, cause):
    with pytest.raises(ValueError, match=cause):
        Address.parse(url)


def test_one_port_under_two_names_is_one_bus(buses, tmp_path):
    (tmp_path / "by-id").symlink_to(tmp_path / "tty")
    bus = buses.get(f"rtu://{tmp_path}/tty")
    assert buses.get(f"rtu://{tmp_path}/by-id?pause=1") is bus
    assert bus.address.pause == 1
    with pytest.raises(ValueError, match="both 9600 8N1 and 19200 8N1"):
        buses.get(f"rtu://{tmp_path}/tty?baud=19200")


@pytest.mark.slow
@every_scheme
@pytest.mark.parametrize("manners", [["late"], ["late"] * 4, ["lost", "lost", "late"], ["corrupt"]], ids=str)
def test_a_late_reply_is_never_taken_for_the_next(buses, peer, scheme, manners):
    device = peer(scheme)
    device.manners = list(manners)
    bus = buses.get(device.url)
    answers = {}
    for start in range(100, 700, 100):
        with suppress(DeviceError):
            answers[start] = bus.read(1, start, 2)
    assert 100 not in answers
    assert 600 in answers
    assert answers == {start: [start, start + 1] for start in answers}


def test_no_order_of_losses_and_delays_misleads_the_backlog():
    for fates in product(["prompt", "late", "lost"], repeat=7):
        backlog, in_flight = Backlog(), []
        for number, fate in enumerate(fates):
            size = backlog.probe_size(2) or 2
            backlog.add(size)
            arrived, in_flight = (in_flight[:1], in_flight[1:]) if fate != "prompt" else (in_flight, [])
            if fate != "lost":
                (arrived if fate == "prompt" else in_flight).append((number, size))
            for answered, answered_size in arrived:
                backlog.settle(answered_size)
                if size == 2 and not backlog.owes(2):
                    assert answered == number, fates


@every_scheme
def test_devices_take_turns_on_one_connection(buses, peer, scheme):
    line = peer(scheme)
    shared = {device_id: buses.get(line.url) for device_id in range(1, 7)}
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda n: [shared[n].read(n, n, 1)[0] for _ in range(10)], shared))
    assert answers == [[device_id] * 10 for device_id in shared]
    assert line.connections <= 1


@pytest.mark.slow
@every_scheme
def test_a_silent_device_costs_one_request_a_poll(buses, peer, scheme):
    line = peer(scheme)
    line.silent = {2}
    bus = buses.get(line.url)
    silent = SunSpecDevice(bus, 2)
    for _ in range(2):
        with pytest.raises(DeviceError, match="no valid reply from device 2"):
            silent.read()
        assert bus.read(1, 7, 1) == [7]
    assert [request[0] for request in line.requests] == [2, 1, 2, 1]


def test_hanging_up_between_polls_is_no_failure(buses, peer):
    device = peer("tcp")
    device.manners = ["hang up"]
    bus = buses.get(device.url)
    assert bus.read(1, 5, 1) == [5]
    assert device.hung_up.wait(10)
    assert bus.read(1, 6, 1) == [6]


def test_a_pause_comes_between_requests(buses, peer, monkeypatch):
    naps = []
    monkeypatch.setattr("time.sleep", naps.append)
    bus = buses.get(peer("tcp").url + "&pause=30")
    bus.read(1, 0, 1)
    bus.read(2, 0, 1)
    assert naps == [0, pytest.approx(30, abs=10)]


def test_what_cannot_be_opened_says_what_to_check(buses, peer, tmp_path):
    with pytest.raises(DeviceError, match="plugged in"):
        buses.get(f"rtu://{tmp_path}/absent").read(1, 0, 1)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(DeviceError, match="Modbus is enabled"):
            buses.get(f"tcp://127.0.0.1:{deaf.getsockname()[1]}").read(1, 0, 1)
    url = peer("rtu").url
    buses.get(url).read(1, 0, 1)
    with closing(Buses()) as others, pytest.raises(DeviceError, match="other program"):
        others.get(url).read(1, 0, 1)


def test_an_unplugged_adapter_is_read_again_once_it_is_back(buses, peer, tmp_path):
    port = tmp_path / "by-id"
    bus = buses.get(f"rtu://{port}")
    for _ in range(2):
        adapter = peer("rtu")
        port.symlink_to(Address.parse(adapter.url).target)
        assert bus.read(1, 5, 1) == [5]
        adapter.close()
        port.unlink()
        with pytest.raises(DeviceError, match="cannot open"):
            bus.read(1, 5, 1)
