from datetime import UTC, datetime

import pytest

from acquisition import InputError
from firmware.config import load_config
from firmware.maintenance import FINDINGS
from firmware.service import Service
from firmware.simulator import InverterFault, write_inverter_log
from sync import Store

NOON = datetime(2026, 6, 2, 12, tzinfo=UTC)


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "store") as store:
        yield store


def service(store, **tables):
    return Service(load_config(None, site={"timezone": "UTC"}, **tables), store, lambda: NOON)


def run_until_idle(service):
    return list(iter(service.step, None))


def test_each_frame_is_inspected_once_across_restarts(tmp_path, store, write_hot_frame):
    camera = {"source": tmp_path / "flight"}
    for number in (1, 2):
        write_hot_frame(tmp_path / f"flight/{number}.tiff", seed=number)
    assert service(store, camera=camera).step().frame.source.endswith("1.tiff")
    restarted = service(store, camera=camera)
    assert [result.frame.source[-6:] for result in run_until_idle(restarted)] == ["2.tiff"]
    write_hot_frame(tmp_path / "flight/3.tiff", seed=3)
    assert len(run_until_idle(restarted)) == 1
    assert len(list(store.records(FINDINGS))) == 3


def test_a_frame_that_was_still_being_copied_is_read_again(tmp_path, store, write_hot_frame):
    path = write_hot_frame(tmp_path / "flight/1.tiff")
    whole = path.read_bytes()
    path.write_bytes(whole[:5000])
    running = service(store, camera={"source": path.parent})
    assert [type(outcome) for outcome in run_until_idle(running)] == [InputError]
    path.write_bytes(whole)
    assert len(running.step().hotspots) == 1


def test_a_growing_log_extends_its_finding(tmp_path, store):
    midnight = NOON.replace(day=1, hour=0)
    running = service(store, logs={"paths": [tmp_path / "log.csv"]})
    ends = []
    for days in (7, 8):
        fault = InverterFault("a", NOON.replace(day=6), NOON.replace(day=20), loss=1)
        write_inverter_log(tmp_path / "log.csv", {"a": 5000}, midnight, days, [fault])
        assert len(run_until_idle(running)) == 1
        [outage] = [stored.record for stored in store.records(FINDINGS) if stored.record.kind == "outage"]
        ends.append(outage.end.day)
    assert ends == [7, 8]


def test_a_recording_resumes_after_a_restart_and_after_growing_but_not_when_replaced(tmp_path, store, data):
    path, two_frames = tmp_path / "a.seq", (data / "formats/flir.seq").read_bytes()
    tables = {"camera": {"source": path}, "irradiance": {"fixed": 0}}

    def indices():
        return [result.frame.index for result in run_until_idle(service(store, **tables))]

    path.write_bytes(two_frames * 2)
    assert service(store, **tables).step().frame.index == 0
    assert indices() == [1, 2, 3]
    assert indices() == []
    path.write_bytes(two_frames * 3)
    assert indices() == [4, 5]
    path.write_bytes(two_frames)
    assert indices() == [0, 1]
