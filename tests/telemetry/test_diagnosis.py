from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from telemetry import Unit, diagnose
from tests.telemetry.readings import LIMA, between, healthy, june, only, scaled

UNIT = Unit("inv1", peak_power=5000)
FIRST_WEEK = (date(2026, 6, 1), date(2026, 6, 7))
either_baseline = pytest.mark.parametrize("baseline", [None, FIRST_WEEK], ids=["learned", "given"])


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
    assert [(f.kind, f.start, f.end) for f in diagnosis.faults] == [("no_data", june(10, 9), june(10, 15))] * 2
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


def test_a_note_that_units_share_is_said_once_whatever_their_names():
    blind = replace(healthy(), irradiance=None)
    [note] = diagnose({Unit("roof: east", 5000): blind, Unit("roof: west", 5000): blind}, LIMA).notes
    assert note == "roof: east, roof: west: not checked against the weather: that needs irradiance through the day"


def test_a_baseline_outside_the_log_is_noted():
    (note,) = diagnose({UNIT: healthy()}, LIMA, baseline=(date(2020, 1, 1), date(2020, 2, 1))).notes
    assert "baseline" in note


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("spell", [(15, 30), (1, 7), (8, 14)], ids=["fails", "is mended", "both"])
def test_a_failing_peer_accuses_no_healthy_unit(count, spell):
    plant = {Unit(f"inv{seed}", 5000, strings=2): healthy(seed) for seed in range(count)}
    first = next(iter(plant))
    plant[first] = scaled(plant[first], 0.5, *map(june, spell))
    assert {fault.unit for fault in diagnose(plant, LIMA).faults} == {"inv0"}


@pytest.mark.parametrize(("end", "over"), [(june(10, 14), True), (june(30), False)], ids=["mended", "to the end"])
@pytest.mark.parametrize("meter", ["ac_power", "dc_power"])
def test_a_fault_is_over_only_if_the_unit_ran_well_after_it(end, over, meter):
    readings = scaled(healthy(), 0, june(10, 10), end)
    readings = replace(readings, **{"ac_power": None, meter: readings.ac_power})
    assert {fault.over for fault in faults(readings)} == {over}
