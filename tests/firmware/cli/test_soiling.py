from datetime import UTC, date, timedelta

import numpy as np
import pytest

from firmware.config import Config
from firmware.electrical import History, Sample
from firmware.electrical.soiling import check_soiling
from firmware.records import FINDINGS, SOILING, TASKS, Clock
from sync import Store
from tests.cli import pvscout
from tests.telemetry.soiling.simulated import soiled

pytestmark = pytest.mark.slow

START = date(2025, 1, 1)
PRICES = ("--price", 0.1, "--daily-kwh", 28800, "--wet-cost", 5800)


def daily_log(path, days, rate=0.002):
    series = soiled(np.arange(days) % 60 == 0, rate)
    rows = (f"{START + timedelta(day)},{series.index[day]},{series.insolation[day]}" for day in range(days))
    path.write_text("\n".join(["date,performance_index,insolation", *rows]))
    return path


def test_r10_is_inside_rdtools_interval(data):
    (line,) = pvscout("soiling", data / "soiling/r10_daily.csv", "--json").lines
    assert 0.945 < line["soiling_ratio"] < 0.975
    assert line["soiling_ratio_ci"][0] < line["soiling_ratio"] < line["soiling_ratio_ci"][1]
    assert line["rate_per_day"] > 0
    assert line["interval_days"] is line["next_cleaning"] is None
    assert "--price" in line["needs"][0]


def test_winter_shade_in_an_hourly_log_is_no_soiling(data):
    (line,) = pvscout("soiling", data / "soiling/pvops_hourly.csv", "--unit", "R15", "--json").lines
    assert line["soiling_ratio"] > 0.95


def test_advice_with_charts(tmp_path):
    log, chances = daily_log(tmp_path / "log.csv", 200), ",".join(["0.01"] * 12)
    (line,) = pvscout("soiling", log, *PRICES, "--rain-chances", chances, "--out", tmp_path, "--json").lines
    assert line["cleanings"] == ["2025-03-02", "2025-05-01", "2025-06-30"]
    assert line["interval_days"] == pytest.approx(44, abs=2)
    assert (date.fromisoformat(line["next_cleaning"]) - date(2025, 6, 30)).days == pytest.approx(45, abs=3)
    assert line["money_lost"] == pytest.approx(200 * 2880 * (1 - line["soiling_ratio"]), rel=0.02)
    assert line["year_plan"]["dates"]
    assert {path.name for path in tmp_path.glob("*.png")} == {"soiling.png", "cleaning-dates.png"}


def test_too_little_data_says_what_is_needed(tmp_path):
    done = pvscout("soiling", daily_log(tmp_path / "log.csv", 10), "--json")
    assert (done.code, done.lines[0]["soiling_ratio"]) == (0, None)
    assert "not enough data: needs 21 usable days" in done.err


def test_a_clean_plant_gets_no_washing(tmp_path):
    (line,) = pvscout("soiling", daily_log(tmp_path / "log.csv", 200, rate=0), *PRICES, "--json").lines
    assert (line["soiling_ratio"], line["interval_days"], line["next_cleaning"]) == (1, None, None)


def test_a_rainy_place_is_told_not_to_clean(data):
    rain = ("--rain", data / "soiling/rain_australia.csv", "--place", "Perth")
    assert "With the usual rain: do not clean." in pvscout("soiling", "--rate", 0.0002, *rain, *PRICES).out


def test_one_finding_for_each_dry_spell(tmp_path):
    for days, count in ((125, 0), (160, 1), (163, 1), (225, 2)):
        log = daily_log(tmp_path / "log.csv", days)
        (line,) = pvscout("soiling", log, *PRICES, "--store", tmp_path / "store", "--json").lines
        with Store(tmp_path / "store") as store:
            findings, tasks = ([each.record for each in store.records(kind)] for kind in (FINDINGS, TASKS))
        assert len(findings) == count
        assert [task.is_closed for task in tasks] == [True, False][2 - count :]  # rain closes the first
        if count == 1:
            assert tasks[0].due.isoformat() == line["next_cleaning"]


def test_the_device_judges_its_own_history(tmp_path):
    with Store(tmp_path) as store:
        History(tmp_path).add(
            Sample(86400 * (20000 + day) + 3600 * hour, "inv1", {"irradiance": sun, "ac_power": 5 * sun * 0.998**day})
            for day in range(40)
            for hour, sun in enumerate((300, 600, 900, 700, 400), 10)
        )
        check_soiling(Config(), store, Clock(UTC))
        (record,), (finding,) = ([each.record for each in store.records(kind)] for kind in (SOILING, FINDINGS))
    assert (record.rate_per_day, len(record.profile), finding.kind) == (pytest.approx(0.002, rel=0.02), 40, "soiling")
    assert pvscout("soiling", "--store", tmp_path, "--json").lines[0]["soiling_ratio"] == record.soiling_ratio
