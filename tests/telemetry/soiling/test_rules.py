"""Which readings make a day's index, what dust and rain do, and when no washing pays."""

from dataclasses import replace
from datetime import UTC, date

import numpy as np
import pytest

from telemetry import Readings, Unit
from telemetry.soiling import best_interval, by_day, days_until_due, estimate_from_dust, monthly_means, rain_chances
from telemetry.soiling.dust import dust_ratio
from tests.telemetry.plant.ideal import (
    as_input,
    capped,
    dimmed,
    ideal,
    times,
    totals,
    under_a_level_sensor,
    when,
    with_columns,
)
from tests.telemetry.simulated import PEAK

WELL = ideal(5)
THIRD = when(WELL, [3])
NEW_YEAR = date(2025, 1, 1)


def daily(readings):
    return by_day({Unit("a", PEAK): readings, Unit("empty"): Readings(np.zeros(0))}, UTC)


@pytest.mark.parametrize(
    "readings",
    [
        times(WELL, 0, when(WELL, [3], (10, 12))),
        times(WELL, np.nan, when(WELL, [3], (10, 12))),
        times(WELL, 0.5, THIRD & (WELL.irradiance < 200)),
        capped(dimmed(WELL, 0.7, THIRD), 0.8, True),
        with_columns(WELL, soiling_ratio=np.where(when(WELL, [3], (10, 12)), np.nan, 1)),
    ],
    ids=["a stop", "a gap", "dim light", "clipping", "a gap in the soiling sensor"],
)
def test_only_samples_that_can_show_dirt_make_a_days_index(readings):
    assert daily(readings).index == pytest.approx(1)


@pytest.mark.parametrize("readings", [WELL, under_a_level_sensor(WELL)], ids=["in the plane", "level"])
def test_light_as_it_was_measured_is_not_transposed(readings):
    assert not daily(readings).is_transposed


def test_ageing_is_taken_out_of_the_index():
    assert daily(totals(1 - 0.02 * np.arange(600) / 365)).index == pytest.approx(1, abs=0.002)


@pytest.mark.parametrize(("days", "is_known"), [(354, True), (353, False)])
def test_monthly_means_need_twenty_days_of_each_month(days, is_known):
    assert (monthly_means(NEW_YEAR, np.ones(days)) is not None) == is_known


def test_a_day_of_unknown_rain_is_not_a_dry_one():
    assert (rain_chances(NEW_YEAR, np.resize([9, 9, 9, np.nan], 365), 5) == 1).all()


def dusty(days=10, rain_on=(), minutes=1440, rain=6.0):
    time = np.arange(0.0, days * 86_400, 60 * minutes)
    fallen = rain * np.isin(time / 86_400, rain_on)
    return Readings(time, rain=fallen, pm2_5=np.full(time.size, 2e-5), pm10=np.full(time.size, 1e-4))


def from_dust(readings):
    return estimate_from_dust(readings, by_day({Unit("a"): readings}, UTC), UTC, 20, daily_rain=5)


def test_dust_gathers_until_rain_washes_it_off():
    ratio = dust_ratio(dusty(rain_on=[4]), 20)
    assert ratio[4] == 1
    assert ratio[5:9] == pytest.approx(ratio[:4])
    assert (np.diff(ratio[:4]) < 0).all()


def test_unknown_rain_is_none():
    assert (dust_ratio(replace(dusty(), rain=None), 20) == dust_ratio(dusty(), 20)).all()


def test_a_gap_in_the_dust_takes_the_mean_and_other_days_keep_their_own():
    gappy, whole = (replace(dusty(3), pm10=np.array([1e-4, middle, 3e-4])) for middle in (np.nan, 2e-4))
    assert dust_ratio(gappy, 20) == pytest.approx(dust_ratio(whole, 20), abs=1e-9)
    assert dust_ratio(gappy, 20)[0] == dust_ratio(dusty(3), 20)[0]


@pytest.mark.parametrize("coarse", [None, np.full(10, np.nan)], ids=["no column", "an empty one"])
def test_dust_that_is_not_measured_is_none(coarse):
    assert (dust_ratio(replace(dusty(), pm10=coarse), 20) == dust_ratio(replace(dusty(), pm10=np.zeros(10)), 20)).all()


@pytest.mark.parametrize(("minutes", "cleanings"), [(60, (4,)), (1440, ())], ids=["in an hour", "in a day"])
def test_a_little_rain_washes_only_if_it_falls_within_an_hour(minutes, cleanings):
    assert from_dust(dusty(rain_on=[4], minutes=minutes, rain=1.0)).cleanings == cleanings


def test_a_wet_spell_is_one_cleaning_and_no_part_of_the_dry_days_rate():
    wet = from_dust(dusty(8, rain_on=[3, 4]))
    assert wet.cleanings == (3,)
    assert wet.rate > 0
    assert wet.rate == pytest.approx(from_dust(dusty(3)).rate, rel=1e-6)


def test_a_record_with_no_dry_days_has_no_rate():
    assert from_dust(dusty(rain_on=range(10))).rate == 0


def test_washing_is_never_due_where_dirt_never_costs_as_much():
    assert days_until_due(np.ones(5), revenue=100, rate=0, cost=50) is None


def test_an_interval_of_over_ten_years_is_none_and_so_is_a_variant_that_has_one():
    assert best_interval(revenue=100, rate=1e-6, cost=1000) is None
    near = best_interval(revenue=100, rate=1e-6, cost=600)
    assert near.sensitivity["cost"] == (pytest.approx(near.days * 0.8**0.5, rel=0.01), None)


@pytest.mark.filterwarnings("error")
def test_a_plant_that_stays_clean_has_no_interval():
    assert best_interval(revenue=100, rate=0, cost=50) is None


def test_inputs_tell_the_energy_only_where_no_inverter_does():
    alone, both = daily(as_input(WELL)), by_day({Unit("a"): WELL, Unit("a/dc1"): as_input(WELL)}, UTC)
    assert alone.energy == pytest.approx(daily(WELL).energy)
    assert both.energy == pytest.approx(daily(WELL).energy)


def test_a_unit_with_no_power_logged_adds_no_energy_and_alone_leaves_it_unknown():
    mute = times(WELL, np.nan)
    assert by_day({Unit("a"): WELL, Unit("b"): mute}, UTC).energy == pytest.approx(daily(WELL).energy)
    assert np.isnan(by_day({Unit("b"): mute}, UTC).energy).tolist() == [True] * 5


def test_a_plant_with_no_readings_has_no_days():
    assert by_day({Unit("a"): Readings(np.zeros(0))}, UTC) is None


def test_a_day_needs_half_an_hour_of_sun_and_most_of_a_clear_days_if_the_light_is_transposed():
    dull = dimmed(WELL, 0.5, THIRD)
    assert daily(dull).index[2] == pytest.approx(1)
    assert np.isnan(daily(with_columns(dull, horizontal_irradiance=0.9 * dull.irradiance)).index[2])
    assert np.isnan(daily(times(WELL, np.nan, THIRD & ~when(WELL, hours=(12, 12.25)))).index[2])
