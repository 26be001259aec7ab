import pickle
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from acquisition.errors import InputError
from acquisition.logs import read_irradiance_log
from tests.support import matching

BOGOTA = ZoneInfo("America/Bogota")


def read(tmp_path, text):
    path = tmp_path / "sun.csv"
    path.write_text(text)
    return read_irradiance_log(path, BOGOTA)


def at(hour, minute, day=28):
    return datetime(2018, 4, day, hour, minute, tzinfo=BOGOTA)


def test_interpolates_inside_the_log_but_not_across_a_gap(tmp_path):
    log = read(tmp_path, "Hour;Irradiance\n10:00:00;400\n10:02:00;500\n10:03:00;510\n10:04:00;520\n11:00:00;900\n")
    assert log.at(at(10, 1)) == 450
    assert log.at(at(10, 1).astimezone(UTC)) == 450
    assert log.at(at(11, 0)) == 900
    assert [log.at(at(9, 59)), log.at(at(10, 30)), log.at(at(11, 1))] == [None, None, None]


def test_a_dated_log_answers_only_for_its_own_day(tmp_path):
    log = read(tmp_path, "time,irradiance\n2018-04-28 10:00,400\n2018-04-28 10:02,500\n")
    assert log.at(at(10, 1)) == 450
    assert log.at(at(10, 1, day=27)) is None


def test_survives_the_trip_to_a_worker_process(tmp_path):
    log = read(tmp_path, "Hour;Irradiance\n10:00;400\n10:02;500\n")
    assert pickle.loads(pickle.dumps(log)).at(at(10, 1)) == 450


def test_a_naive_moment_is_refused(tmp_path):
    with pytest.raises(ValueError, match="time zone"):
        read(tmp_path, "Hour;Irradiance\n10:00;400\n").at(at(10, 0).replace(tzinfo=None))


@pytest.mark.parametrize(
    ("text", "cause"),
    [("time,ac_power\n10:00,1\n", "no irradiance column"), ("time,irradiance\n10:00,-9999\n", "no usable")],
)
def test_a_log_with_no_irradiance_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_reads_the_rig_logs(data):
    logs = [read_irradiance_log(path, BOGOTA) for path in matching(data, "rig/*/data_irrad_*.csv")]
    assert len(logs) == 4
    assert logs[1].at(at(10, 25)) == pytest.approx(272.53, abs=0.01)
