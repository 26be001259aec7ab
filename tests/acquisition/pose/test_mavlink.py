import contextlib
import math
import os
import select
import socket
import threading
import time
import tty
from dataclasses import astuple

import pytest
from pymavlink.dialects.v20 import ardupilotmega, common

from acquisition import DeviceError, Orientation, Position
from acquisition.pose import MavlinkPose, parse_address
from acquisition.pose.wire import Wire

NADIR = Orientation(-90)


def packet(message, system=7, component=1):
    return message.pack(common.MAVLink(None, system, component))


def attitude(yaw=0, pitch=0, roll=0, **sender):
    return packet(common.MAVLink_attitude_message(0, *map(math.radians, (roll, pitch, yaw)), 0, 0, 0), **sender)


def position(latitude, longitude):
    return packet(common.MAVLink_global_position_int_message(0, latitude, longitude, 0, 25000, 0, 0, 0, 0))


def gimbal(flags, delta_yaw=math.nan, failures=0):
    down = (math.sqrt(0.5), 0, -math.sqrt(0.5), 0)
    status = common.MAVLink_gimbal_device_attitude_status_message(0, 0, 0, flags, down, 0, 0, 0, failures, delta_yaw)
    return packet(status, component=154)


HEARTBEAT = packet(common.MAVLink_heartbeat_message(2, 3, 0, 0, 4, 3))
GROUND_STATION = packet(common.MAVLink_heartbeat_message(6, 8, 0, 0, 4, 3), system=255)


def play(path, mount=NADIR, gimbal=None):
    """Each update, each complaint before the log's end, and the seconds slept."""
    updates, complaints, pauses = [], [], []
    source = MavlinkPose(str(path), mount, sleep=pauses.append, gimbal=gimbal)
    while True:
        try:
            updates.append(source.read())
        except DeviceError as error:
            if "no more poses" in str(error):
                return updates, complaints, sum(pauses)
            complaints.append(str(error))


@pytest.fixture
def fly(tmp_path):
    def fly(*packets, mount=NADIR, gimbal=None):
        log = tmp_path / "flight.tlog"
        log.write_bytes(b"".join((10**15).to_bytes(8, "big") + each for each in (GROUND_STATION, HEARTBEAT, *packets)))
        return play(log, mount, gimbal)[0]

    return fly


def test_a_real_flight_with_noise_gaps_and_a_reboot(data):
    updates, complaints, seconds = play(data / "mavlink/dronekit_flight.tlog")
    positions = [update.position for update in updates if update.position]
    assert sum(update.orientation is not None for update in updates) == 2829
    assert len(positions) == 2684
    assert all(place.latitude == pytest.approx(-35.36, abs=0.1) for place in positions)
    assert {time.gmtime(update.unix_time).tm_year for update in updates if update.unix_time} == {2015}
    assert complaints
    assert seconds == pytest.approx(1377, abs=1)


def test_a_real_mavlink_2_log(data):
    updates, complaints, _ = play(data / "mavlink/ardusub_mavlink2.tlog")
    assert sum(update.orientation is not None for update in updates) == 5237
    assert not complaints


@pytest.mark.parametrize(
    ("airframe", "mount", "camera"),
    [
        ((120, 0, 0), NADIR, (-90, 120, 0)),
        ((120, 10, 0), NADIR, (-80, 120, 0)),
        ((0, 0, 10), NADIR, (-80, 270, 90)),  # Banking right swings the belly to the left.
        ((350, 0, 10), Orientation(-30, 90), (-40, 80, 0)),
    ],
)
def test_the_mount_turns_with_the_airframe(fly, airframe, mount, camera):
    (update,) = fly(attitude(*airframe), mount=mount)
    assert astuple(update.orientation) == pytest.approx(camera, abs=1e-3)


@pytest.mark.parametrize(
    ("flags", "delta_yaw", "yaw"),
    [(64, 1, 0), (16, 1, 0), (0, 1, 40), (32, math.nan, 40), (32, 0, 40), (48, math.pi / 2, 90), (96, 1, None)],
)
def test_a_gimbal_replaces_the_airframe(fly, flags, delta_yaw, yaw):
    _, update = fly(attitude(40, 15, 20), gimbal(flags, delta_yaw), attitude(), gimbal(flags, failures=8))
    assert astuple(update.orientation) == pytest.approx((-90, yaw, 0), abs=1e-3)


def level_gimbal(component, device_id=0):
    status = common.MAVLink_gimbal_device_attitude_status_message(
        0, 0, 0, 64, (1, 0, 0, 0), 0, 0, 0, 0, 0, 0, device_id
    )
    return packet(status, component=component)


def mount_status(pitch, yaw):
    return packet(ardupilotmega.MAVLink_mount_status_message(0, 0, 100 * pitch, 0, 100 * yaw))


def mount_orientation(pitch, yaw):
    return packet(common.MAVLink_mount_orientation_message(0, 0, pitch, yaw, math.nan), component=154)


@pytest.mark.parametrize(("choice", "pitches"), [(False, [-80]), (True, [0]), (154, [-90]), (2, [0]), (1, [])])
def test_the_gimbal_that_carries_the_camera_can_be_chosen(fly, choice, pitches):
    updates = fly(level_gimbal(171), level_gimbal(1, device_id=2), gimbal(64), attitude(pitch=10), gimbal=choice)
    assert [round(update.orientation.pitch) for update in updates] == pitches


@pytest.mark.parametrize("message", [mount_status, mount_orientation])
def test_the_older_mount_messages_count_only_when_a_gimbal_is_asked_for(fly, message):
    packets = attitude(40, 15, 20), message(-60, 30)
    (update,) = fly(*packets, gimbal=True)
    assert astuple(update.orientation) == pytest.approx((-60, 70, 0), abs=1e-3)
    assert fly(*packets) == fly(packets[0])


def test_the_newest_kind_of_message_wins(fly):
    old, newer = mount_status(-10, 0), mount_orientation(-20, math.nan)
    updates = fly(old, newer, old, mount_orientation(math.nan, 0), gimbal(64), newer, gimbal=True)
    assert [round(update.orientation.pitch) for update in updates] == [-10, -20, -90]


def test_a_real_mount_is_followed(data):
    updates = play(data / "mavlink/dronekit_flight.tlog", gimbal=True)[0]
    assert sum(update.orientation is not None for update in updates) == pytest.approx(2825, abs=5)


def test_strangers_noise_and_missing_fixes_are_ignored(fly):
    noise = [attitude(system=255), attitude(math.nan), position(0, 0), attitude(10)[:-1] + b"?", attitude(10)[:12]]
    (update,) = fly(*noise, position(481000000, 115000000))
    assert update.position == Position(48.1, 11.5, 25)


def test_frames_that_arrive_a_byte_at_a_time():
    wire = Wire()
    messages = [message for byte in HEARTBEAT + b"\xfd\xff" + gimbal(64) for message in wire.feed(bytes([byte]))]
    assert [message.get_msgId() for message in messages] == [0, 285]


class Autopilot(threading.Thread):
    """Streams `stream` and keeps what it hears."""

    def __init__(self, line, send, receive):
        super().__init__(daemon=True)
        self.line, self.send, self.receive = line, send, receive
        self.stream, self.heard, self.running = GROUND_STATION + HEARTBEAT + attitude(10), [], True

    def run(self):
        parser = common.MAVLink(None)
        parser.robust_parsing = True  # A terminal echoes until its port is opened.
        while self.running:
            with contextlib.suppress(OSError):
                self.send(self.stream)
                while select.select([self.line], [], [], 0.02)[0]:
                    self.heard += parser.parse_buffer(self.receive()) or []

    def hears(self, kind):
        return [message for message in self.heard if message.get_type() == kind]


@pytest.fixture(params=["udp", "udpout", "tcp", "serial"])
def link(request):
    with contextlib.ExitStack() as stack:
        if request.param == "serial":
            master, slave = os.openpty()
            tty.setraw(slave)  # Else, until the port is opened, the autopilot hears its own garbled echo.
            for end in (master, slave):
                stack.callback(os.close, end)
            address = f"serial://{os.ttyname(slave)}?baud=57600"
            autopilot = Autopilot(master, lambda data: os.write(master, data), lambda: os.read(master, 4096))
        elif request.param == "tcp":
            server = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            address = f"tcp://127.0.0.1:{server.getsockname()[1]}"

            def send(data):
                if select.select([server], [], [], 0)[0]:
                    autopilot.line = stack.enter_context(server.accept()[0])
                if autopilot.line is not server:
                    autopilot.line.sendall(data)

            def receive():
                if autopilot.line is server or not (data := autopilot.line.recv(4096)):
                    autopilot.line = server
                    raise ConnectionError
                return data

            autopilot = Autopilot(server, send, receive)
        else:
            line, spare = (stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in range(2))
            for each in (line, spare):
                each.bind(("127.0.0.1", 0))
            peers = [spare.getsockname()] if request.param == "udp" else []
            address = f"{request.param}://127.0.0.1:{(spare if peers else line).getsockname()[1]}"
            spare.close()

            def receive():
                data, sender = line.recvfrom(4096)
                peers[:] = [sender]
                return data

            autopilot = Autopilot(line, lambda data: [line.sendto(data, peer) for peer in peers], receive)
        autopilot.start()
        with contextlib.closing(MavlinkPose(address, NADIR, timeout=1)) as source:
            yield source, autopilot
        autopilot.running = False
        autopilot.join()


def test_a_live_autopilot(link):
    source, autopilot = link
    source.tell_pilot("Nobody listens yet", urgent=False)
    assert source.read().orientation.yaw == pytest.approx(10)
    for _ in range(200):
        source.read()
        source.tell_pilot("x" + "°" * 40, urgent=True)
        if autopilot.hears("STATUSTEXT"):
            break
    text = autopilot.hears("STATUSTEXT")[0]
    assert (text.severity, text.get_srcSystem(), text.get_srcComponent(), len(text.text)) == (2, 7, 191, 49)
    assert {request.param1 for request in autopilot.hears("COMMAND_LONG")} == {2, 30, 33, 285}
    assert any(beat.get_srcComponent() == 191 for beat in autopilot.hears("HEARTBEAT"))


@pytest.mark.slow
def test_a_backlog_is_not_news_and_a_reboot_is_survived(link):
    source, autopilot = link
    source.read()
    time.sleep(0.2)
    autopilot.stream = GROUND_STATION
    time.sleep(0.4)
    with pytest.raises(DeviceError, match="no attitude"):
        source.read()
    autopilot.stream = HEARTBEAT + attitude(200)
    assert source.read().orientation.yaw == pytest.approx(200)


@pytest.mark.parametrize("address", ["serial://{}/absent", "{}/absent.tlog", "{}/empty.tlog"])
def test_a_missing_source_is_one_line(tmp_path, address):
    (tmp_path / "empty.tlog").touch()
    with pytest.raises(DeviceError, match=r"^.*; check .*$"):
        MavlinkPose(address.format(tmp_path), NADIR).read()


@pytest.mark.parametrize(
    "address", ["", "tcp://127.0.0.1", "udp://127.0.0.1", "udp://127.0.0.1:70000", "serial:///dev/x?baud=fast"]
)
def test_bad_addresses(address):
    with pytest.raises(ValueError, match="not a MAVLink address"):
        parse_address(address)
