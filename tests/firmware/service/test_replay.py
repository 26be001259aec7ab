import threading

from acquisition import InputError
from firmware.demo.simulator import InverterFault, inverter_readings
from firmware.records import FINDINGS
from tests.cli import wait_until
from tests.firmware.service.rig import NOON, Rig


def next_outcomes(rig):
    """An idle folder is looked at again only after a rest."""
    wait_until(rig.service.step)
    return [rig.outcomes[-1], *rig.until_idle()]


def test_each_frame_is_inspected_once_across_restarts(tmp_path, store, write_hot_frame):
    camera = {"source": tmp_path / "flight"}
    for number in (1, 2):
        write_hot_frame(tmp_path / f"flight/{number}.tiff", seed=number)
    first = Rig(store, camera=camera)
    first.service.step()
    restarted = Rig(store, camera=camera)
    assert [result.frame.source[-6:] for result in first.outcomes + restarted.until_idle()] == ["1.tiff", "2.tiff"]
    write_hot_frame(tmp_path / "flight/3.tiff", seed=3)
    assert len(next_outcomes(restarted)) == 1
    restarted.pause()
    assert sum(finding.sightings for finding in restarted.records(FINDINGS)) == 3


def test_a_frame_that_was_still_being_copied_is_read_again(tmp_path, store, write_hot_frame):
    path = write_hot_frame(tmp_path / "flight/1.tiff")
    whole = path.read_bytes()
    path.write_bytes(whole[:5000])
    rig = Rig(store, camera={"source": path.parent})
    assert [type(outcome) for outcome in rig.until_idle()] == [InputError]
    path.write_bytes(whole)
    assert len(next_outcomes(rig)[0].hotspots) == 1


def test_a_growing_log_extends_its_finding(tmp_path, store):
    fault, ends = InverterFault("a", NOON.replace(day=6), NOON.replace(day=20), loss=1), []
    for days in (7, 8):
        readings = inverter_readings({"a": 5000}, NOON.replace(day=1, hour=0), days, [fault])
        rows = (f"{time},a,{weather['irradiance']:.1f},{powers['a']:.1f}\n" for time, weather, powers in readings)
        (tmp_path / "log.csv").write_text("time,unit,irradiance,ac_power\n" + "".join(rows))
        rig = Rig(store, logs={"paths": [tmp_path / "log.csv"]})
        rig.service.run(threading.Event(), once=True)
        [outage] = [finding for finding in rig.records(FINDINGS) if finding.kind == "outage"]
        ends.append(outage.end.day)
    assert ends == [7, 8]


def test_a_recording_resumes_after_a_restart_and_after_growing_but_not_when_replaced(tmp_path, store, data):
    path, two_frames = tmp_path / "a.seq", (data / "formats/flir.seq").read_bytes()
    tables = {"camera": {"source": path}, "irradiance": {"fixed": 0}}

    def indices():
        return [result.frame.index for result in Rig(store, **tables).until_idle()]

    path.write_bytes(two_frames * 2)
    Rig(store, **tables).service.step()
    assert indices() == [1, 2, 3]
    assert indices() == []
    path.write_bytes(two_frames * 3)
    assert indices() == [4, 5]
    path.write_bytes(two_frames)
    assert indices() == [0, 1]
