"""The record that a report's charts are drawn from."""

from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest
from typer.testing import CliRunner

from firmware.cli import app
from firmware.electrical.performance import MOST_DAYS, MOST_POINTS, record_performance
from firmware.records import PERFORMANCE
from sync import Store
from sync.wire import MAX_PAYLOAD
from telemetry import Day, Diagnosis
from telemetry.residuals import Chart, UnitCheck

START = datetime(2020, 1, 1, tzinfo=UTC)


def diagnosis(first, last, energy=5000.0):
    """Days `first` up to `last`, with one deep sample on the third day of all."""
    days = [Day(START.date() + timedelta(day), "inv", energy, 0.8123456, None) for day in range(first, last)]
    seconds = np.arange(first * 86400, last * 86400, 1800.0)
    chart = Chart(START.timestamp() + seconds, np.where(seconds == 2.5 * 86400, -0.3, np.sin(seconds) / 99), 0.04)
    check = UnitCheck([], [], np.empty(0), None, dict.fromkeys(("RP", "RV", "RI"), chart))
    return Diagnosis(days, [], [], checks={"inv": check})


@pytest.fixture
def keep(tmp_path):
    def keep(diagnosis, until=None):
        with store.transaction() as transaction:
            record_performance(transaction, diagnosis, "site", until)
        [stored] = store.records(PERFORMANCE)
        return stored.record

    with Store(tmp_path) as store:
        yield keep


def test_years_fit_a_message_and_thinning_hides_no_alarm(keep):
    record = keep(diagnosis(0, 1500))
    assert len(record.model_dump_json()) < MAX_PAYLOAD / 2
    assert len(record.days) == MOST_DAYS
    assert MOST_POINTS / 2 <= len(record.charts["RP"].points) <= MOST_POINTS
    assert min(z for _, z in record.charts["RP"].points) == -0.3


def test_logs_merge_and_the_same_log_again_changes_nothing(keep):
    keep(diagnosis(0, 30))
    merged = keep(diagnosis(20, 60))
    assert len(merged.days) == 60
    assert min(z for _, z in merged.charts["RP"].points) == -0.3
    assert keep(diagnosis(20, 60)) == merged


def test_part_of_a_day_does_not_replace_the_whole(keep):
    keep(diagnosis(0, 3))
    assert [day.energy for day in keep(diagnosis(0, 3, energy=100)).days] == [5000, 100, 5000]


def test_live_readings_change_it_once_a_day(keep):
    morning = keep(diagnosis(0, 5), until=START + timedelta(4))
    assert morning.days[-1].date == date(2020, 1, 4)
    assert keep(diagnosis(0, 5, energy=6000), until=START + timedelta(4)) == morning
    assert len(keep(diagnosis(1, 6), until=START + timedelta(5)).days) == 5


def test_analyze_keeps_it(tmp_path):
    rows = (f"2026-06-{day:02} {hour:02}:00,{900 * (7 < hour < 18)}" for day in (1, 2, 3) for hour in range(24))
    (tmp_path / "log.csv").write_text("\n".join(["timestamp,ac_power", *rows]))
    assert CliRunner().invoke(app, ["analyze", str(tmp_path / "log.csv"), "--store", str(tmp_path)]).exit_code == 0
    with Store(tmp_path) as store:
        [stored] = store.records(PERFORMANCE)
    assert [day.energy for day in stored.record.days] == [9000] * 3
