"""The levels that a unit with no sensor is seen to have had."""

from dataclasses import replace

import numpy as np
import pytest

from telemetry import Mount, Site
from telemetry.plant.seasons import Past, _clear_days, _solve, _terms
from tests.telemetry.plant.ideal import everywhere, group_of, ideal, totals, unlit


def levels(readings):
    group = group_of(unlit(readings))
    return Past(group, 0, everywhere(group), None).level


def test_six_weeks_are_enough_to_show_a_fall():
    found = levels(totals(np.repeat([1, 0.4], 21)))
    assert found == pytest.approx(np.repeat([1, 0.4], 21), abs=0.1)


def test_a_log_that_is_mostly_of_months_has_no_levels():
    readings = totals(np.repeat([1, 0.4], [88, 28]))
    days = np.cumsum(np.repeat([30, 1], [60, 56]))
    assert (levels(replace(readings, time=readings.time[0] + 86_400 * days)) == 1).all()


def test_no_more_than_six_steps_are_sought():
    shares = np.repeat(0.6 ** np.arange(9), 56)
    assert np.unique(levels(totals(shares))).size == 7


@pytest.mark.parametrize(
    ("shares", "days", "last"),
    [([1, 2, 1], [56, 14, 56], 1), ([0.5, 1, 0.5], [42, 42, 42], 0.5), ([1, 0.4], [14, 56], 0.4)],
    ids=["a glitch", "a repair", "the start"],
)
def test_a_level_is_the_healthy_one_if_it_lasted_three_weeks_or_began_the_log(shares, days, last):
    assert levels(totals(np.repeat(shares, days)))[-1] == pytest.approx(last, abs=0.1)


def test_a_step_of_a_tenth_may_be_the_season():
    assert (levels(totals(np.repeat([1, 0.9], 28))) == 1).all()


def test_days_that_another_cause_has_taken_are_no_fall():
    group = group_of(unlit(totals(np.repeat([1, 0.4], [56, 28]))))
    assert (Past(group, 0, np.arange(84) < 56, None).level == 1).all()


def test_a_step_that_no_day_stands_above_is_put_midway():
    group = group_of(unlit(totals(np.ones(20))))
    assert Past(group, 0, everywhere(group), None)._day_of_step(4, 10, before=2, after=1) == 7


def test_dull_weeks_pull_the_fit_less_than_clear_ones():
    sizes, _ = _solve(_terms(np.zeros((10, 6)), [0]), np.resize([0, -0.15], 10))
    assert sizes[-1] == pytest.approx(-0.03)


@pytest.mark.parametrize(("latitude", "azimuth"), [(40, 180), (-40, 0)])
def test_modules_whose_mount_is_not_given_are_taken_to_face_the_equator(latitude, azimuth):
    usual, facing, away = (
        _clear_days(group_of(totals(np.ones(2)), a=mount), 0, Site(latitude, 0))
        for mount in (Mount(), Mount(28, azimuth), Mount(28, 180 - azimuth))
    )
    assert usual == pytest.approx(facing)
    assert (usual > away).all()


@pytest.mark.parametrize(("readings", "light"), [(ideal(2), 1000), (totals(np.ones(2)), 350)], ids=["hours", "totals"])
def test_a_clear_day_is_measured_by_its_peak_and_a_daily_total_by_its_mean(readings, light):
    assert _clear_days(group_of(readings), 0, Site(40, 0)) == pytest.approx(light, rel=0.1)
