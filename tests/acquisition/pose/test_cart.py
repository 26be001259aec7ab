import itertools
import json
import socket
import threading
import time
from dataclasses import astuple

import pytest

from acquisition import DeviceError, Position
from acquisition.pose import Gpsd, IioTilt, PoseUpdate

FIX = {"class": "TPV", "mode": 3, "lat": 48.1, "lon": 11.5, "altMSL": 520, "time": "2025-06-01T12:00:00.000Z"}


def accelerometer(bus, readings):
    device, readings = bus / "iio:device1", itertools.cycle(readings)
    device.mkdir()
    (device / "in_accel_scale").write_text("0.00981\n")
    (device / "in_accel_z_offset").write_text("-100\n")

    def advance(seconds):
        for axis, count in zip("xyz", next(readings), strict=True):
            (device / f"in_accel_{axis}_raw").write_text(f"{count}\n")

    advance(0)
    return advance


@pytest.mark.parametrize(
    ("counts", "mount", "expected"),
    [((0, 0, 1100), -40, (-40, None, 0)), ((500, 0, 966), -40, (-10, None, 0)), ((0, 500, 966), 0, (0, None, 30))],
)
def test_tilt(tmp_path, counts, mount, expected):
    tilt = IioTilt(None, mount, bus=tmp_path, sleep=accelerometer(tmp_path, [counts]))
    assert astuple(tilt.read().orientation) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("readings", "cause"),
    [([(400, 0, 1100), (-400, 0, 1100)], "steady"), ([(0, 0, 100)], "steady"), ([("", 0, 0)], "not numbers")],
)
def test_a_shaken_or_broken_sensor_gives_no_angle(tmp_path, readings, cause):
    with pytest.raises(DeviceError, match=cause):
        IioTilt(bus=tmp_path, sleep=accelerometer(tmp_path, readings)).read()


def test_no_accelerometer(tmp_path):
    with pytest.raises(DeviceError, match="no accelerometer"):
        IioTilt(bus=tmp_path).read()


@pytest.fixture
def gpsd():
    """Gives a client, and a list of the connections on which reports were sent once it had asked to watch."""
    server, connections = socket.create_server(("127.0.0.1", 0)), []

    def serve(sessions):
        for reports in sessions:
            connection, _ = server.accept()
            connections.append(connection)
            connection.sendall(b'{"class":"VERSION","proto_major":3}\r\n')
            if connection.recv(100).startswith(b"?WATCH="):
                connection.sendall(b"\xff{\r\n" + b"".join(json.dumps(each).encode() + b"\r\n" for each in reports))

    def start(*sessions):
        threading.Thread(target=serve, args=[sessions], daemon=True).start()
        return Gpsd(*server.getsockname(), timeout=1), connections

    yield start
    for each in (server, *connections):
        each.close()


def test_only_a_real_fix_counts_and_the_next_read_starts_afresh(gpsd):
    client, _ = gpsd(
        [FIX | {"mode": 1}, FIX | {"lat": 0, "lon": 0}, FIX | {"lat": "north"}, [], {"class": "SKY"}], [FIX]
    )
    with pytest.raises(DeviceError, match="no fix"):
        client.read()
    assert client.read() == PoseUpdate(position=Position(48.1, 11.5), unix_time=1748779200)
    client.close()


def test_a_backlog_of_fixes_is_dropped_and_a_lost_daemon_reported(gpsd):
    client, connections = gpsd([FIX], [FIX | {"lat": 50}])
    client.read()
    connections[0].sendall(json.dumps(FIX).encode() + b"\r\n")
    time.sleep(0.5)
    assert client.read().position.latitude == 50
    connections[1].close()
    with pytest.raises(DeviceError, match="gpsd is running"):
        client.read()
