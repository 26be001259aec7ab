from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from acquisition.logs import read_logs

LIMA = ZoneInfo("America/Lima")
NOON = datetime(2026, 6, 21, 12, tzinfo=LIMA).timestamp()


@pytest.mark.parametrize(
    "text",
    [
        "time,irradiance,ac_power\n2026-06-21 12:00,800.5,1500\n2026-06-21 12:15,810,1600\n",
        "Time;Irradiance [W/m²];AC Power (kW)\n21/06/2026 12:00;800,5;1,500\n21/06/2026 12:15;810;1,600\n",
        "time;irradiance;ac_power\n21.06.26 12:00;800,5;1.500\n21.06.26 12:15;810;1.600\n",
        'time,irradiance,ac_power\n6/21/2026 12:00 PM,800.5,"1,500"\n6/21/2026 12:15 PM,810,"1,600.0"\n',
        "DATE\tTIME\tIRRADIANCE_KW_M2\tAC_POWER_KW\n20260621\t120000\t.8005\t1.5\n20260621\t121500\t.81\t1.6\n",
        "Roof, June\n\ntime,irradiance,ac_power\n,W/m2,kW\n2026-06-21 12:00,800.5,1.5\n,,\n2026-06-21 12:15,810,1.6",
        ",irradiance,ac_power\n2026-06-21T17:15Z,810,1600\n2026-06-21T17:00Z,800.5,1500\n2026-06-21T17:15Z,810,1600\n",
        "time (UTC),irradiance,ac_power\n2026-06-21 17:00,800.5,1500\n2026-06-21 17:15,810,1600\n",
    ],
)
def test_every_way_of_saving_gives_the_same_series(read, text):
    log = read(text)
    assert (log.errors, log.notes) == ((), ())
    assert_array_equal(log.units[""].time, [NOON, NOON + 900])
    assert_allclose(log.units[""].columns["irradiance"], [800.5, 810])
    assert_allclose(log.units[""].columns["ac_power"], [1500, 1600])


@pytest.mark.parametrize(
    "stamp",
    [
        "2026-06-21T12:00:00.000-05:00",
        "2026-06-21 22:30 +0530",
        "2026/6/21 12:00",
        "21-Jun-2026 12:00",
        "21 de junio de 2026 12:00",
        "Sunday, June 21, 2026 12:00 p. m.",
        f"{NOON:.0f}",
        f"{NOON * 1000:.0f}",
        "46194.5",
    ],
)
def test_spellings_of_a_time(read, stamp):
    assert_array_equal(read(f"time;ac_power\n{stamp};1\n").units[""].time, [NOON])


@pytest.mark.parametrize("cell", ["-1,5", "−1.5", "(1.5)", "1,5-", "-1,5E0"])
def test_spellings_of_a_negative_number(read, cell):
    assert_array_equal(read(f"time;air_temp\n2026-06-21 12:00;{cell}\n").units[""].columns["air_temp"], [-1.5])


def test_fahrenheit_and_inches_are_converted(read):
    columns = read("time,air_temp (°F),rain_in\n2026-06-21 12:00,68,0.5\n").units[""].columns
    assert_allclose([columns["air_temp"], columns["rain"]], [[20], [12.7]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,ac_power (hp)\n2026-06-21 12:00,1\n", "'ac_power (hp)'; say what they hold in [logs.columns]"),
        ("time,ac_power_kwh\n2026-06-21 12:00,1\n", "[logs.columns]"),
        ("time (CET),ac_power\n2026-06-21 12:00,1\n", "cannot tell the zone"),
        ("time,ac_power\n1/2/2026 12:00,1\n", 'set date_order to "dmy" or "mdy" in [logs]'),
        ("time;ac_power\n2026-06-21 12:00;1.500\n", "decimals or thousands"),
        ("time,ac_power\n2026-06-21 12:00,1,5\n", "more cells than the header"),
        ("time,ac_power\n2026-06-21 12:00,high\n", "holds no numbers"),
        ('time,ac_power\n2026-06-21 12:00,"1\n' + "2026-06-21 12:15,1\n" * 9, "never closed"),
        ("time,ac_power\n12:00,1\n", "no date"),
        ("time,ac_power\nnoon,1\n", "cannot read a time"),
        ("time,ac_power\n", "no rows"),
        ("name,price\nfuse,3\n", "no header"),
    ],
)
def test_a_bad_file_is_named_and_the_rest_are_read(read, text, cause):
    log = read(text, "time,unit,ac_power\n2026-06-21 12:00,good,1\n")
    (error,) = log.errors
    assert error.path.name == "0.csv"
    assert cause in error.cause
    assert list(log.units) == ["good"]


def local_dates(log):
    return [datetime.fromtimestamp(time, LIMA).date().isoformat() for time in log.units[""].time]


def test_consecutive_days_tell_day_from_month_across_daily_files(read):
    log = read("time,ac_power\n1/2/2022 12:00,1\n", "time,ac_power\n1/3/2022 12:00,1\n")
    assert local_dates(log) == ["2022-01-02", "2022-01-03"]
    assert "mdy" in log.notes[0]


def test_the_date_order_setting_beats_a_guess(read):
    log = read("time,ac_power\n1/2/2022 12:00,1\n1/3/2022 12:00,1\n", date_order="dmy")
    assert local_dates(log) == ["2022-02-01", "2022-03-01"]


@pytest.mark.parametrize("direction", [1, -1])
def test_the_hour_that_comes_twice_is_kept_twice(read, direction):
    clock = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"]
    rows = [f"2026-10-25 {time},{unit},{power}" for power, time in enumerate(clock) for unit in "ab"]
    log = read("\n".join(["time,unit,ac_power", *rows[::direction]]), timezone=ZoneInfo("Europe/Madrid"))
    assert_array_equal(np.diff(log.units["b"].time), 1800)
    assert_array_equal(log.units["b"].columns["ac_power"], range(6))


def test_a_time_that_the_clocks_skipped_is_left_out(read):
    rows = "2026-09-05 23:30,1\n2026-09-06 00:30,2\n2026-09-06 01:30,3\n"
    log = read("time,ac_power\n" + rows, timezone=ZoneInfo("America/Santiago"))
    assert_array_equal(log.units[""].columns["ac_power"], [1, 3])
    assert "does not exist in America/Santiago" in log.notes[0]


def test_what_is_left_out_is_noted(read):
    log = read(
        "time,ac_power,module_temp,wind\n"
        "2026-06-21 12:00,1,-127,3\n2026-06-21 12:15,2,fault,3\n"
        "2026-06-21 12:30,3,,3\n2026-06-21 12:30,4,,3\nTotal,10,,\n"
    )
    assert_array_equal(log.units[""].columns["ac_power"], [1, 2, np.nan])
    assert np.isnan(log.units[""].columns["module_temp"]).all()
    for words, note in zip(["'fault'", "rows skipped", "disagree", "-127"], log.notes, strict=True):
        assert words in note


def test_weather_is_joined_onto_each_unit(read):
    log = read(
        "time,unit,ac_power,irradiance\n2026-06-21 12:05,a,1,\n2026-06-21 12:05,b,2,700\n2026-06-21 15:00,a,3,\n",
        "time,irradiance,rain\n2026-06-21 12:00,800,1\n2026-06-21 12:04,880,2\n2026-06-21 12:10,940,4\n",
    )
    assert list(log.units) == ["a", "b"]
    assert_allclose(log.units["a"].columns["irradiance"], [890, np.nan])
    assert_allclose(log.units["a"].columns["rain"], [3, 4])
    assert_allclose(log.units["b"].columns["irradiance"], [700])


def test_a_named_weather_station_is_no_unit(read):
    log = read("time,unit,ac_power,irradiance\n2026-06-21 12:00,a,1,\n2026-06-21 12:00,mast,,700\n")
    assert {unit: series.columns["irradiance"][0] for unit, series in log.units.items()} == {"a": 700}


def test_a_folder_with_no_logs_is_an_error(tmp_path):
    assert "holds no log files" in read_logs([tmp_path], UTC).errors[0].cause
