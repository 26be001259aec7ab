import threading
from datetime import UTC, datetime, timedelta
from unittest.mock import Mock

import cv2
import numpy as np
import pytest
from gpiozero import Device
from gpiozero.pins.mock import MockFactory

from acquisition import Frame, Orientation, Position
from acquisition.pose import PoseUpdate
from firmware.demo.simulator import ModbusPlant
from firmware.electrical import History
from firmware.records import FINDINGS, TALLIES, TASKS
from firmware.thermal import PictureKind, picture_path
from tests.cli import wait_until
from tests.firmware.service.rig import NOON, FedCamera, Rig

pytestmark = pytest.mark.slow

CAMERA = {"source": "/dev/video-absent"}


def reasons(result):
    return [refusal.code for refusal in result.verdict.refusals]


def test_an_interval_takes_some_frames_and_a_full_queue_counts_what_it_drops(store, scene):
    rig, pixels = Rig(store, camera=CAMERA | {"interval": 2}), scene()
    assert [rig.see(pixels) is not None for _ in range(5)] == [True, False, True, False, True]
    for _ in range(7):
        rig.uptime += 2
        rig.service.background.shutter.offer(rig.uptime, Frame("camera", pixels))
    rig.service.close()
    [tally] = rig.records(TALLIES)
    assert (tally.inspected, tally.dropped) == (7, 3)


def test_refusals_are_one_record_however_many(store, scene):
    rig = Rig(store, camera=CAMERA, irradiance={"fixed": 100})
    for _ in range(50):
        rig.see(np.zeros((8, 8), np.float32), after=30)
    rig.service.close()
    assert ([tally.refused for tally in rig.records(TALLIES)], store.backlog()) == ([{"low_irradiance": 50}], 1)


def test_a_smeared_frame_is_refused(store, scene):
    rig = Rig(store, camera=CAMERA)
    assert (reasons(rig.see(scene())), reasons(rig.see(cv2.blur(scene(), (15, 1))))) == ([], ["blur"])


def test_a_stale_pyranometer_closes_the_gate(store, scene):
    with ModbusPlant([], pyranometer=1) as plant:
        rig = Rig(store, camera=CAMERA, irradiance={"address": plant.url, "preset": "imt"})
        [sensor] = rig.service.background.sensors
        assert reasons(rig.see(scene())) == ["stale_sensor"]
        for irradiance, expected in ((800, []), (200, ["low_irradiance"])):
            plant.set(1, irradiance=irradiance)
            sensor.run_once()
            result = rig.see(scene())
            assert (result.verdict.irradiance, reasons(result)) == (irradiance, expected)
        assert reasons(rig.see(scene(), after=6)) == ["stale_sensor"]
        rig.service.close()


def test_each_frame_has_the_pose_of_its_moment_and_the_pilot_is_told(store, scene):
    autopilot = Mock()
    tables = {
        "camera": CAMERA,
        "array": {"tilt": 0},
        "pose": {"mavlink": "udp://127.0.0.1:1"},
        "irradiance": {"fixed": 800},
    }
    rig = Rig(store, replace={"autopilot": autopilot, "poses": {"mavlink": autopilot}}, **tables)
    [follower] = rig.service.background.sensors
    for pitch in (-90, -30):  # The gimbal is raised while the first frame waits.
        rig.uptime += 10
        autopilot.read.return_value = PoseUpdate(Orientation(pitch, 0), Position(38.9, -3.9, 10))
        follower.run_once()
        rig.service.background.shutter.offer(rig.uptime, Frame("camera", scene(70)))
    assert [reasons(result) for result in rig.until_idle()] == [[], ["view_angle"]]
    assert reasons(rig.see(scene(), after=10)) == ["stale_sensor"]
    told = [call.args for call in autopilot.tell_pilot.call_args_list]
    assert [urgent for _, urgent in told] == [True, False, False]
    assert "viewing angle is 30°" in told[1][0]
    assert rig.records(FINDINGS)[0].latitude == pytest.approx(38.9, abs=1e-4)


@pytest.mark.parametrize("source", ["gps", "ntp"])
def test_times_are_put_right_once_the_clock_is_set(store, scene, source):
    rig = Rig(store, camera=CAMERA, boot_time=datetime(2020, 1, 1, tzinfo=UTC), synchronised=False)
    rig.see(scene(25))
    rig.pause()
    [before] = rig.records(FINDINGS)
    assert (before.start.year, before.recorded.quality, before.recorded.sequence) == (2020, "unverified", 1)
    rig.uptime += 60
    if source == "gps":
        rig.clock.hear_gps(NOON.timestamp() + rig.uptime)
    else:
        rig.boot_time, rig.synchronised = NOON.timestamp(), True
    rig.service.step()
    [finding], [task] = rig.records(FINDINGS), rig.records(TASKS)
    assert (finding.id, finding.start, finding.recorded.quality) == (before.id, NOON + timedelta(seconds=101), source)
    assert 0 <= (task.due - NOON.date()).days <= 60


def test_a_frame_that_cannot_be_stored_is_kept_until_it_can(store, scene):
    rig = Rig(store, camera=CAMERA)
    store.database.query("PRAGMA query_only = ON")
    assert rig.see(scene(25)) is None
    assert "store" in rig.service.problems
    store.database.query("PRAGMA query_only = OFF")
    assert len(rig.until_idle()) == 1
    rig.pause()
    assert (len(rig.records(FINDINGS)), rig.service.problems) == (1, {})


def test_an_inverters_own_alarm_is_one_urgent_task(store):
    with ModbusPlant([1]) as plant:
        rig = Rig(store, inverter=[{"id": "inv1", "address": plant.url}])
        plant.set(1, ac_power=0, state="fault", events=["ground fault"])
        for _ in range(3):
            rig.uptime += 60
            assert rig.service.background.sensors[0].run_once()
        rig.service.close()
    [finding], [task] = rig.records(FINDINGS), rig.records(TASKS)
    assert (finding.kind, finding.unit, task.urgency, task.due) == ("ground_fault", "inv1", "safety", NOON.date())


@pytest.mark.parametrize(("delivered", "charging", "made"), [(0, 4000, 4000), (7000, -3000, 4000), (2900, -3000, 0)])
def test_a_hybrid_is_judged_by_what_its_array_made(store, delivered, charging, made):
    readings = {"": {"ac_power": delivered, "battery_power": charging, "energy": 9}}
    inverters = Rig(store).service.background.inverters
    inverters.poll("a", Mock(read=lambda: readings, events={}, identity=None))
    inverters.watch.save()
    assert History(store.directory).recent()["a"].ac_power.tolist() == [made]


def test_the_button_takes_a_frame_while_other_devices_are_missing_or_blocked(store, scene):
    Device.pin_factory = pins = MockFactory()
    camera, unblock, stop = FedCamera(), threading.Event(), threading.Event()
    blocked = Mock(read=lambda: unblock.wait() and PoseUpdate())
    visible = Mock(read=lambda: np.zeros((48, 64, 3), np.uint8))
    with ModbusPlant([1]) as gone:
        pass
    tables = {"camera": CAMERA | {"trigger": "button"}, "panel": {"button": 17, "fault": 27, "waiting": 22}}
    replaced = {"camera": camera, "visible": visible, "poses": {"gpsd": blocked}}
    rig = Rig(store, replace=replaced, inverter=[{"id": "a", "address": gone.url}], **tables)
    running = threading.Thread(target=rig.service.run, args=(stop,))
    running.start()
    try:
        wait_until(lambda: {"camera", "inverter a"} <= rig.service.problems.keys())
        pins.pin(17).drive_low()
        camera.frames.put(scene(25))
        wait_until(lambda: rig.records(FINDINGS))
        wait_until(picture_path(store.directory, rig.records(FINDINGS)[0].id, PictureKind.VISIBLE).exists)
        rig.uptime += 2
        wait_until(lambda: pins.pin(22).state)
    finally:
        stop.set()
        unblock.set()
        running.join()
        Device.pin_factory = None
    assert rig.records(TALLIES)[0].inspected == 1
