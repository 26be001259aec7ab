"""A failing store, a bug, a wrong clock, a missing folder and an early stop."""

from datetime import timedelta
from unittest.mock import Mock

import numpy as np
import pytest

from acquisition import Frame, InputError
from firmware.demo.simulator import ModbusPlant
from firmware.electrical import History, Sample
from firmware.records import FINDINGS, TALLIES
from firmware.thermal import Evidence, Inspector, PictureKind, picture_path
from firmware.thermal.map import Surveyor
from sync import StoreError
from tests.cli import pvscout, wait_until
from tests.firmware.service.rig import NOON, FedCamera, Rig

pytestmark = pytest.mark.slow

CAMERA = {"source": "/dev/video-absent"}


def poll(rig, after=60):
    rig.uptime += after
    succeeded = rig.service.background.sensors[0].run_once()
    rig.service.step()
    return succeeded


@pytest.mark.parametrize(("part", "method"), [(Inspector, "captures"), (Inspector, "inspect"), (Surveyor, "add")])
def test_a_file_that_meets_a_bug_is_passed_once(tmp_path, store, write_hot_frame, monkeypatch, part, method):
    camera = {"source": write_hot_frame(tmp_path / "flight/1.tiff").parent}
    monkeypatch.setattr(part, method, Mock(side_effect=ZeroDivisionError))
    assert [type(outcome) for outcome in Rig(store, camera=camera).until_idle()] == [InputError]
    assert Rig(store, camera=camera).until_idle() == []


def test_a_folder_is_waited_for(tmp_path, store, write_hot_frame):
    rig = Rig(store, camera={"source": tmp_path / "flight"})
    assert (rig.until_idle(), list(rig.service.problems)) == ([], ["camera"])
    write_hot_frame(tmp_path / "flight/1.tiff")
    wait_until(rig.service.step)
    rig.pause()
    assert (len(rig.records(FINDINGS)), rig.service.problems) == (1, {})


def test_a_single_run_fails_without_its_folder(tmp_path):
    (tmp_path / "a.toml").write_text('camera.source = "flight"\nstore.path = "store"')
    done = pvscout("run", "--once", "--config", tmp_path / "a.toml")
    assert (done.code, "flight is not there" in done.err) == (1, True)


def test_a_store_that_cannot_even_be_read_is_a_problem_and_no_crash(store):
    rig = Rig(store, camera=CAMERA, synchronised=False)
    store.close()
    assert (rig.service.step(), list(rig.service.problems)) == (False, ["store"])


def test_a_full_disk_at_the_stop_is_reported_and_the_devices_are_closed(store, scene):
    rig = Rig(store, camera=CAMERA, replace={"camera": Mock()})
    store.database.query("PRAGMA query_only = ON")
    rig.see(scene(25))
    with pytest.raises(StoreError):
        rig.service.close()
    rig.devices.camera.close.assert_called_once()


def test_a_picture_that_meets_a_failing_store_is_only_skipped(tmp_path):
    evidence = Evidence(tmp_path, 1, Mock(side_effect=StoreError("locked")))
    evidence.keep("a", PictureKind.THERMAL, b"jpeg")
    assert evidence.skipped == 1


def test_run_mends_a_damaged_store_and_goes_on(tmp_path, write_hot_frame):
    write_hot_frame(tmp_path / "flight/1.tiff")
    (tmp_path / "a.toml").write_text('camera.source = "flight"\nstore.path = "."')
    (tmp_path / "pvscout.db").write_bytes(b"not a database" * 1000)
    done = pvscout("run", "--once", "--config", tmp_path / "a.toml")
    assert (done.code, "1.tiff: inspected" in done.out, len(list(tmp_path.glob("damaged-*")))) == (0, True, 1)


def test_the_gate_light_follows_the_sensors_between_presses(store):
    panel, sensor = Mock(), Mock()
    tables = {"camera": CAMERA | {"trigger": "button"}, "irradiance": {"address": "tcp://127.0.0.1", "preset": "imt"}}
    rig, lit = Rig(store, replace={"panel": panel, "weather": sensor}, panel={"button": 17}, **tables), []
    for irradiance in (200, 800):
        sensor.read.return_value = {"irradiance": irradiance}
        poll(rig)
        lit.append(panel.show.call_args.kwargs["gate_closed"])
    rig.service.close()
    assert (lit, rig.records(TALLIES)) == ([True, False], [])


def test_no_photo_is_taken_long_after_its_frame(store, scene):
    visible = Mock(read=Mock(return_value=np.zeros((48, 64, 3), np.uint8)))
    rig = Rig(store, camera=CAMERA, replace={"camera": FedCamera(), "visible": visible})
    rig.service.background.shutter.offer(rig.uptime, Frame("camera", scene(25)))
    rig.uptime += 10
    rig.service.step()
    rig.service.background.start()
    wait_until(lambda: visible.read.called)
    rig.service.close()
    assert not picture_path(store.directory, rig.records(FINDINGS)[0].id, PictureKind.VISIBLE).exists()


def test_only_this_boots_readings_move_and_an_alarm_stays_one_when_the_clock_is_set(store):
    """The clock starts behind the history, and is set one poll before NTP owns to it."""
    noon, history = int(NOON.timestamp()), History(store.directory)
    history.add([Sample(noon - 86400, "a", {"ac_power": 1})])
    with ModbusPlant([1]) as plant:
        plant.set(1, ac_power=0, state="fault", events=["ground fault"])
        inverter = [{"id": "a", "address": plant.url}]
        rig = Rig(store, boot_time=NOON - timedelta(days=9, hours=5), synchronised=False, inverter=inverter)
        assert poll(rig)
        for synchronised in (False, True, True):
            rig.boot_time, rig.synchronised = noon, synchronised
            assert poll(rig)
        rig.service.close()
    assert (history.recent()["a"].time - noon).tolist() == [-86400, 160, 220, 280, 340]
    assert [finding.start for finding in rig.records(FINDINGS)] == [NOON + timedelta(seconds=160)]


def test_an_alarm_is_stored_though_the_history_cannot_be(store):
    (store.directory / "history.db").mkdir()
    with ModbusPlant([1]) as plant:
        rig = Rig(store, inverter=[{"id": "a", "address": plant.url}])
        poll(rig)
        plant.set(1, ac_power=0, state="fault", events=["ground fault"])
        assert not poll(rig, after=700)
        rig.devices.close()
    assert [finding.kind for finding in rig.records(FINDINGS)] == ["ground_fault"]


def test_every_periodic_job_works_on_a_new_device_and_its_store_is_no_log(tmp_path, store):
    (tmp_path / "a.csv").write_text("time,ac_power\n2026-06-01T12:00,5\n2026-06-01T12:05,6\n")
    tables = {"inverter": [{"id": "a", "address": "tcp://127.0.0.1:1"}], "logs": {"paths": [tmp_path]}}
    rig = Rig(store, **tables)
    for job in rig.service.background.periodic_jobs * 2:
        job.run_once()
    assert (rig.service.problems, len(rig.outcomes)) == ({}, 1)
