from dataclasses import replace
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from acquisition.logs import read_logs
from telemetry import Readings, Unit, diagnose

LIMA = ZoneInfo("America/Lima")
UNIT = Unit("inv1", peak_power=5000)
FIRST_WEEK = (date(2026, 6, 1), date(2026, 6, 7))
either_baseline = pytest.mark.parametrize("baseline", [None, FIRST_WEEK], ids=["learned", "given"])


def june(day, hour=0):
    return datetime(2026, 6, day, tzinfo=LIMA) + timedelta(hours=hour)


def healthy(seed=0, minutes=5, noise=0.015, clouds=False):
    """Three weeks of a 5 kWp unit, whose physics differs a little from the model's."""
    random = np.random.default_rng(seed)
    seconds = np.arange(0, 21 * 86400, minutes * 60)
    sun = 1000 * np.maximum(0, -np.cos(2 * np.pi * seconds / 86400))
    on_array = at_sensor = sun
    if clouds:
        shade = np.repeat(random.choice([1, 1, 0.6, 0.3], sun.size), 4)[: sun.size]
        on_array, at_sensor = sun * np.roll(shade, 1), sun * shade  # each cloud reaches the sensor first
    module_temp = random.uniform(10, 25, 21)[seconds // 86400] + 0.028 * on_array
    power = 4.8 * on_array * (1 - 0.0036 * (module_temp - 25)) * (1 + noise * random.standard_normal(sun.size))
    return Readings(june(1).timestamp() + seconds, irradiance=at_sensor, module_temp=module_temp, ac_power=power)


def between(readings, start, end):
    return (readings.time >= start.timestamp()) & (readings.time < end.timestamp())


def scaled(readings, factor, start, end):
    return replace(readings, ac_power=readings.ac_power * np.where(between(readings, start, end), factor, 1))


def only(readings, rows):
    return Readings(**{name: values[rows] for name, values in vars(readings).items() if values is not None})


def faults(readings, baseline=None, unit=UNIT):
    return diagnose({unit: readings}, LIMA, baseline=baseline).faults


@either_baseline
@pytest.mark.parametrize("minutes", [1, 5, 15])
@pytest.mark.parametrize("weather", [{}, {"noise": 0.08}, {"clouds": True}], ids=["clear", "noisy", "cloudy"])
def test_a_healthy_unit_raises_nothing(baseline, minutes, weather):
    assert faults(healthy(minutes, minutes, **weather), baseline) == []


@either_baseline
@pytest.mark.parametrize("ceiling", [4200, 3600, 2800])
def test_clipping_raises_nothing(baseline, ceiling):
    readings = healthy()
    assert faults(replace(readings, ac_power=np.minimum(readings.ac_power, ceiling)), baseline) == []


@either_baseline
def test_morning_shade_neither_alarms_nor_hides_a_fault(baseline):
    readings = healthy()
    hour = (readings.time - june(1).timestamp()) / 3600 % 24
    shaded = replace(readings, ac_power=readings.ac_power * np.interp(hour, [7, 11], [0.8, 1]))
    assert faults(shaded, baseline) == []
    assert [fault.start.day for fault in faults(scaled(shaded, 0.92, june(12), june(13)), baseline)] == [12]


@either_baseline
def test_a_missing_thermometer_raises_nothing(baseline):
    assert faults(replace(healthy(), module_temp=None), baseline) == []


@either_baseline
@pytest.mark.parametrize("end", [june(10, 14), june(13, 14), june(21, 14)], ids=["hours", "days", "most of the log"])
def test_a_loss_is_one_fault_with_its_times_and_energy(baseline, end):
    readings, start = healthy(), june(10, 10)
    (fault,) = faults(scaled(readings, 0.9, start, end), baseline)
    assert fault.kind == "underperformance"
    assert abs(fault.start - start) <= timedelta(minutes=15)
    assert abs(fault.end - end) <= timedelta(minutes=15)
    assert fault.energy_lost == pytest.approx(0.1 * readings.ac_power[between(readings, start, end)].sum() / 12, 0.2)


def test_separate_losses_are_separate_faults():
    readings = scaled(scaled(healthy(), 0.9, june(9), june(10)), 0.9, june(15), june(16))
    assert [fault.start.day for fault in faults(readings)] == [9, 15]


def test_an_outage_is_one_fault_across_the_night():
    readings, start, end = healthy(), june(10, 11), june(11, 13)
    low_pr, outage = faults(scaled(readings, 0, start, end))
    assert (outage.kind, outage.start, outage.end) == ("outage", start, end)
    assert outage.energy_lost == pytest.approx(readings.ac_power[between(readings, start, end)].sum() / 12, 0.05)
    assert (low_pr.kind, low_pr.start, low_pr.end) == ("low_pr", june(10), june(12))


def test_a_short_restart_is_no_outage():
    assert faults(scaled(healthy(), 0, june(10, 12), june(10, 12.05))) == []


def test_gaps_are_neither_outages_nor_lost_pr_nor_a_low_ratio():
    readings = healthy()
    gap = between(readings, june(10, 9), june(10, 15))
    plant = {
        UNIT: readings,
        Unit("no rows", 5000): only(readings, ~gap),
        Unit("no values", 5000): scaled(readings, np.nan, june(10, 9), june(10, 15)),
    }
    diagnosis = diagnose(plant, LIMA)
    whole, *gapped = [day for day in diagnosis.days if day.date == date(2026, 6, 10)]
    assert diagnosis.faults == []
    assert [day.energy for day in gapped] == pytest.approx([whole.energy - readings.ac_power[gap].sum() / 12] * 2)
    assert [day.pr for day in gapped] == pytest.approx([whole.pr] * 2, abs=0.04)
    assert [day.ratio for day in gapped] == pytest.approx([1, 1])


def test_a_dark_day_and_a_sliver_raise_no_alarm():
    weak = scaled(healthy(), 0.5, june(1), june(22))
    dark = replace(weak, irradiance=weak.irradiance / 10, ac_power=weak.ac_power / 10)
    assert faults(dark) == []
    assert faults(only(weak, between(weak, june(1, 11), june(1, 13)))) == []
    assert [fault.kind for fault in faults(weak)] == ["low_pr"]


def test_the_ratio_compares_specific_yields():
    readings = healthy()
    days = diagnose({UNIT: readings, Unit("big", 10_000): scaled(readings, 1.88, june(1), june(22))}, LIMA).days
    assert [day.ratio for day in days[:2]] == pytest.approx([1, 0.94])


def test_what_cannot_be_known_is_none():
    readings = healthy()
    assert diagnose({Unit("bare"): readings}, LIMA).days[0].pr is None
    blind = diagnose({UNIT: replace(readings, irradiance=None)}, LIMA)
    assert (blind.days[0].pr, blind.days[0].ratio, blind.faults) == (None, None, [])
    assert "not checked" in blind.notes[0]
    assert diagnose({UNIT: replace(readings, ac_power=None)}, LIMA).days[0].energy is None


def test_kilowatts_taken_for_watts_are_no_outage_but_a_dead_unit_is():
    diagnosis = diagnose({UNIT: scaled(healthy(), 0.001, june(1), june(22))}, LIMA)
    assert diagnosis.faults == []
    assert "units" in diagnosis.notes[0]
    assert [fault.kind for fault in faults(scaled(healthy(), 0, june(1), june(22)))] == ["low_pr", "outage"]


def test_a_loss_is_found_in_a_log_of_one_day():
    readings = scaled(healthy(), 0.9, june(1, 12), june(2))
    (fault,) = faults(only(readings, between(readings, june(1), june(2))))
    assert (fault.kind, fault.start) == ("underperformance", june(1, 12))


@pytest.mark.parametrize("count", [0, 1, 2])
def test_a_tiny_log_is_no_error(count):
    assert faults(only(healthy(), slice(144, 144 + count))) == []


def test_a_baseline_outside_the_log_is_noted():
    (note,) = diagnose({UNIT: healthy()}, LIMA, baseline=(date(2020, 1, 1), date(2020, 2, 1))).notes
    assert "baseline" in note


def test_rsf_ii_gives_its_five_performance_ratios(data, tmp_path):
    text = (data / "logs/nrel/nrel_RSF_II.csv").read_text()
    names = {
        "ac_power_kw_1137": "whole_plant",
        "ambient_temp__1053": "air_temp",
        "inv2_ac_power_w__1047": "ac_power",
        "module_temp__1056": "module_temp",
        "poa_irradiance__1055": "irradiance",
    }
    for theirs, ours in names.items():
        text = text.replace(theirs, ours)
    (tmp_path / "rsf.csv").write_text("time" + text)
    denver = ZoneInfo("America/Denver")
    series = read_logs([tmp_path], denver).units[""]

    diagnosis = diagnose({Unit("inv2", 204_120): Readings(series.time, **series.columns)}, denver)

    assert [day.date for day in diagnosis.days] == [date(2022, 1, day) for day in range(2, 7)]
    assert [day.pr for day in diagnosis.days] == pytest.approx([0.5567, 0.5738, 0.7457, 0.7759, 0], abs=5e-5)
    spans = {fault.kind: (fault.start.day, fault.end.day) for fault in diagnosis.faults}
    assert (spans["low_pr"], spans["outage"]) == ((2, 7), (6, 6))
