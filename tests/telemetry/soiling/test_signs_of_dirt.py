"""What tells dirt from the season, and a cleaning from noise."""

from datetime import UTC

import numpy as np
import pytest

from telemetry import Readings, Unit
from telemetry.soiling import by_day, estimate_soiling
from telemetry.soiling.estimate import _clean_levels, _is_sawtooth, _one_for_each_wet_spell, _pooled_rate
from telemetry.soiling.screening import without_faults, without_outliers
from telemetry.soiling.segments import Segment, find_segments


def estimate(level, rainy=None, scatter=0.002, **how):
    """`level` is the logarithm of the index. The days lie above and below it by turns."""
    index = np.exp(level + scatter * (-1) ** np.arange(level.size))
    return estimate_soiling(index, np.ones(level.size), rainy, profiles=20, **how)


def sawtooth(days, every, rate):
    return -rate * (np.arange(days) % every)


@pytest.mark.parametrize("days_before", [0, 1], ids=["that day", "the evening before"])
def test_rain_dates_a_slight_cleaning(days_before):
    rainy = np.isin(np.arange(180) + days_before, [60, 120])
    assert estimate(sawtooth(180, 60, 0.0001), rainy, is_ratio=True).cleanings == (60, 120)


def test_dirt_that_has_stopped_growing_is_still_there():
    level = np.r_[sawtooth(120, 60, 0.002), np.full(60, -0.12)]
    assert estimate(level).dry_since == 60


def test_only_spells_that_fall_have_a_rate():
    rates = estimate(np.r_[sawtooth(120, 60, 0.002), np.zeros(60)]).spell_rates
    assert rates == ((0, 59, pytest.approx(0.002, rel=0.05)), (60, 119, pytest.approx(0.002, rel=0.05)))


@pytest.mark.parametrize(("regained", "rate"), [(0.08, 0.002), (0.02, 0)])
def test_under_transposed_light_slight_recoveries_do_not_prove_dirt(regained, rate):
    days = np.arange(200)
    found = estimate(-0.002 * days + regained * (days // 40), is_transposed=True)
    assert found.rate == pytest.approx(rate, rel=0.05)


@pytest.mark.parametrize(("days", "rate"), [(280, 0.001), (350, 0)])
def test_under_transposed_light_a_year_that_one_wave_fits_as_well_is_the_season(days, rate):
    found = estimate(sawtooth(days, 70, 0.001), scatter=0.012, is_transposed=True)
    assert found.rate == pytest.approx(rate, rel=0.2)


def month(**columns):
    """Daily means from a 1 kWp unit."""
    readings = Readings(86_400.0 * np.arange(30), **{name: np.full(30, value) for name, value in columns.items()})
    return by_day({Unit("a", 1000): readings}, UTC)


def test_a_soiling_sensor_does_not_rest_on_transposed_light():
    transposed = {"irradiance": 250.0, "horizontal_irradiance": 200.0, "ac_power": 200.0}
    assert month(**transposed).is_transposed
    assert not month(**transposed, soiling_ratio=0.98).is_transposed


def test_the_nameplate_gives_the_energy_only_where_none_is_metered():
    assert month(irradiance=250.0, performance_index=0.9).energy == pytest.approx(5400)
    assert month(irradiance=250.0, performance_index=0.9, ac_power=200.0).energy == pytest.approx(4800)


def test_a_rain_long_ago_that_washed_nothing_does_not_start_the_dry_spell():
    assert estimate(sawtooth(120, 60, 0.002), np.arange(120) == 90).dry_since == 60


def test_a_plant_that_stays_flat_and_dirty_was_not_washed_by_showers():
    level = np.r_[sawtooth(120, 60, 0.002), np.full(60, -0.06)]
    assert estimate(level).dry_since == 120


def test_the_profile_follows_spells_that_fall_and_is_level_in_others():
    days = np.arange(60)
    profile = estimate(np.r_[sawtooth(120, 60, 0.002), -0.06 + 0.0002 * days], is_ratio=True).profile
    assert profile[:60] == pytest.approx(np.exp(-0.002 * days), abs=0.003)
    assert np.ptp(profile[-40:]) == 0


def test_a_plant_that_stays_clean_has_a_profile_of_1_wherever_it_has_one():
    profile = estimate(np.r_[np.full(10, np.nan), np.zeros(60)]).profile
    assert profile == pytest.approx(np.r_[np.full(10, np.nan), np.ones(60)], nan_ok=True)


def test_a_fall_that_may_be_the_season_has_no_spells_with_a_rate():
    assert estimate(sawtooth(120, 60, 0.002), is_transposed=True).spell_rates == ()


def test_a_cleaning_is_not_made_up_from_rain_where_none_is_logged():
    assert estimate(-0.002 * np.arange(60)).dry_since == 0


def segment(first, last, slope, level=0.0):
    return Segment(first, last, (first + last) / 2, level, 0.001, slope, 1e-5)


def test_falls_too_steep_for_dirt_are_no_sawtooth():
    assert not _is_sawtooth([segment(first, first + 9, -0.02) for first in range(0, 50, 10)])


def test_a_brief_rise_does_not_make_a_fall_the_season():
    assert _pooled_rate([segment(0, 60, -0.001), segment(61, 70, 0.005, level=-0.02)]) == 0.001


@pytest.mark.parametrize(
    ("others", "fresh"),
    [
        ([segment(400, 800, 0, level=0.1)], 0),
        ([segment(61, 120, 0, level=-0.1), segment(121, 180, 0, level=-0.1)], 1),
    ],
    ids=["a year later", "never cleaned"],
)
def test_the_clean_level_comes_from_the_middle_of_level_spells_that_are_near_and_were_cleaned(others, fresh):
    own = segment(0, 60, 0.0005)
    draws, _ = _clean_levels(own, [own, *others], [own][:fresh], np.array([0.1, 0.9]))
    assert draws == pytest.approx(0)


def test_recoveries_a_few_days_apart_are_one_cleaning():
    assert _one_for_each_wet_spell([10, 14, 40], np.zeros(50, bool)) == (10, 40)


def test_a_fall_that_is_never_mended_becomes_the_new_normal():
    assert without_faults(np.repeat([1, 0.7], 30))[-20:] == pytest.approx(1)


def test_a_day_unlike_those_on_both_sides_is_left_out():
    spike = np.arange(30) == 15
    assert (np.isnan(without_outliers(np.where(spike, 0.9, 1))) == spike).all()


@pytest.mark.parametrize(("gap", "firsts"), [(30, [0, 70]), (0, [0])])
def test_no_line_is_drawn_across_a_long_gap(gap, firsts):
    days = np.r_[np.arange(40), 40 + gap + np.arange(40)]
    assert [each.first for each in find_segments(days, np.zeros(80), days < 0)] == firsts


def test_a_slight_step_parts_a_spell_only_on_a_day_of_rain():
    days = np.r_[0:60, 66:126]
    level = 0.002 * (-1) ** days + 0.0018 * (days >= 66)
    assert [len(find_segments(days, level, rain)) for rain in (days < 0, days == 66)] == [1, 2]


@pytest.mark.parametrize(("rate", "wider"), [(0.002, 2), (0, 1)])
def test_the_ends_of_a_spell_are_less_sure_than_its_middle_only_if_it_falls(rate, wider):
    days = np.arange(61)
    index = np.exp(-0.1 - rate * days + 0.002 * (-1) ** days)
    middle, end = (
        np.ptp(np.log(estimate_soiling(index, 1.0 * (days == day), is_ratio=True).interval)) for day in (30, 60)
    )
    assert end / middle == pytest.approx(wider, rel=0.15)
