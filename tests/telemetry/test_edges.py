"""Readings at the edges of what each calculation can use."""

from dataclasses import replace
from datetime import UTC

import numpy as np
import pytest

from telemetry import Readings, Unit, judge_curve
from telemetry.ageing import year_on_year
from telemetry.arrays import correlation
from telemetry.forecast.hours import daylight_hours
from telemetry.forecast.runs import is_low
from telemetry.samples import prepare
from telemetry.soiling import estimate_soiling
from telemetry.soiling.daily import by_day

UNIT, DAY = Unit("a"), 86_400
VOLTS = np.arange(46.0)
AMPS = 9 * (1 - np.exp((VOLTS - 45) / 2.5))


def hour(step=900, **columns):
    """Four samples."""
    values = {"ac_power": [100] * 4, "irradiance": [500] * 4} | columns
    return Readings(np.arange(4.0) * step, **{name: np.array(each, float) for name, each in values.items()})


def test_a_curve_that_gives_no_power_is_refused():
    with pytest.raises(ValueError, match="gives power"):
        judge_curve(-VOLTS, AMPS)


def test_points_beyond_the_axes_make_no_dent():
    volts, amps = np.append(VOLTS, [-8, -6, -4, 45.5, 46]), np.append(AMPS, [12, 10, 9.2, -0.1, -0.15])
    assert not judge_curve(volts, amps).distorted


def test_two_points_have_no_correlation():
    assert np.isnan(correlation(np.array([1.0, 2, np.nan]), np.array([3.0, 5, 6])))


def test_a_level_sensor_does_not_replace_one_in_the_plane():
    assert prepare(UNIT, hour(horizontal_irradiance=[300] * 4), UTC).irradiance[0] == 500


def test_logged_dc_power_is_used_before_voltage_times_current():
    assert prepare(UNIT, hour(dc_power=[110] * 4, dc_voltage=[10] * 4, dc_current=[5] * 4), UTC).dc_power[0] == 110


def test_months_are_not_taken_for_days():
    assert prepare(UNIT, hour(30 * DAY), UTC).step > 27 * DAY
    assert by_day({UNIT: hour(30 * DAY)}, UTC) is None


def test_one_reading_stands_for_no_time():
    assert prepare(UNIT, Readings(np.zeros(1), ac_power=np.ones(1)), UTC).hours.tolist() == [0]


@pytest.mark.parametrize(
    "spoilt",
    [
        {"ac_power": [100, 100, 100, np.nan], "irradiance": [500, 500, 500, 900]},
        {"ac_power": [100, 100, 100, 5], "irradiance": [500, 500, 500, 6553]},
        {"module_temp": [40, 40, 40, -127]},
        {"module_temp": [40, 40, 40, 850]},
    ],
)
def test_an_hours_means_are_of_the_same_sound_moments(spoilt):
    hours = daylight_hours(UNIT, hour(**{"module_temp": [40] * 4} | spoilt), UTC)
    assert (hours.power[0], hours.irradiance[0], hours.module_temp[0]) == (100, 500, 40)


@pytest.mark.parametrize("readings", [hour(2 * 3600), hour(ac_power=[0] * 4)], ids=["slow log", "standstill"])
def test_no_hour_comes_from_a_slow_log_or_a_standstill(readings):
    assert not len(daylight_hours(UNIT, readings, UTC))


def test_an_hour_in_dim_light_is_never_low():
    hours = daylight_hours(UNIT, hour(), UTC)
    assert is_low(hours, np.array([200.0]))
    assert not is_low(replace(hours, irradiance=np.array([150.0])), np.array([200.0]))


@pytest.mark.parametrize("known", [np.r_[:200, 640:730], np.r_[:60, 365:425, 600]], ids=["a gap", "few months"])
def test_degradation_needs_months_of_days_that_are_a_year_apart(known):
    index = np.full(800, np.nan)
    index[known] = 1
    assert year_on_year(index) is None


def test_days_far_over_a_year_apart_are_no_pair():
    index = np.full(900, np.nan)
    index[np.r_[:100, 500:800]] = 1
    assert year_on_year(index) is None


def sawtooth(depth, days=120, every=30):
    return (1 - depth * (np.arange(days) % every) / every) * np.random.default_rng(0).normal(1, 0.002, days)


@pytest.mark.parametrize(("index", "is_dirt"), [(sawtooth(0.1), True), (sawtooth(0.025), False)])
def test_with_transposed_light_only_deep_cleanings_show_dirt(index, is_dirt):
    assert estimate_soiling(index, np.ones(120)).rate > 0
    assert (estimate_soiling(index, np.ones(120), is_transposed=True).rate > 0) == is_dirt


def test_with_transposed_light_rises_with_no_fall_before_them_are_no_cleanings():
    stairs = sawtooth(0.02) * 1.06 ** (np.arange(120) // 30)
    assert estimate_soiling(stairs, np.ones(120), is_transposed=True).rate == 0


def test_a_soiling_sensor_that_stays_low_is_dirty():
    assert estimate_soiling(0.9 * sawtooth(0), np.ones(120), is_ratio=True).ratio == pytest.approx(0.9, abs=0.01)


def test_a_fall_too_fast_for_dirt_gives_no_rate():
    assert estimate_soiling(sawtooth(0.5), np.ones(120)).rate == 0


def test_the_clean_level_comes_from_the_years_nearby():
    index = sawtooth(0.06, 1800) * np.linspace(1.1, 0.9, 1800)
    profile = estimate_soiling(index, np.ones(1800), profiles=50).profile
    assert np.nanmean(profile[-90:]) > 0.91


def test_insolation_in_kilowatt_hours_is_noticed():
    days = Readings(np.arange(4.0) * DAY, ac_power=np.full(4, 100.0), irradiance=np.full(4, 5 / 24))
    assert by_day({UNIT: days}, UTC).insolation[0] == pytest.approx(5000)
