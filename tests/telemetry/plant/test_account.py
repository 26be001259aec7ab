"""Whose loss a slot is, and what a unit was expected to give in it."""

from datetime import date

import numpy as np
import pytest

from telemetry import Loss, Reference, Status
from telemetry.plant.account import Account
from telemetry.plant.excuses import told_limits
from telemetry.plant.expectation import Expectation
from tests.telemetry.plant.ideal import everywhere, group_of, ideal, times, unlit, when, with_columns
from tests.telemetry.simulated import PEAK

WELL = ideal(3)
NOON = when(WELL, [2], (11, 13))


def account():
    return Account(group_of(WELL), 0, PEAK)


def test_a_slot_belongs_to_the_first_cause_that_claims_it():
    books = account()
    books.claim(Loss.SNOW, NOON)
    assert (books.claim(Loss.SHADE, when(WELL)) == ~NOON).all()


def test_a_slot_with_no_expectation_stays_free():
    books = account()
    books.charge(Loss.SNOW, when(WELL), np.where(NOON, np.nan, 1))
    assert (books.free == NOON).all()


def test_only_days_with_a_loss_are_listed():
    books = account()
    books.add(Loss.DIRT, NOON * 1.0)
    assert books.by_day() == {date(2025, 6, 2): {Loss.DIRT: 8}}


def expectation(*plant):
    group = group_of(*plant)
    return Expectation.of(group, 0, group.plant, ~everywhere(group), 0.8)


@pytest.mark.parametrize(
    ("plant", "reference"),
    [([WELL, WELL], Reference.PLANE_SENSOR), ([unlit(WELL)] * 2, Reference.PEERS), ([unlit(WELL)], Reference.OWN_PAST)],
)
def test_a_unit_is_set_against_the_best_evidence_that_it_has(plant, reference):
    assert expectation(*plant).reference is reference


@pytest.mark.parametrize(("others", "share"), [([], 0.8), ([times(WELL, 0.9)], 0.9)], ids=["alone", "with a peer"])
def test_a_unit_that_never_ran_is_expected_to_match_its_peers_or_else_the_least_pr(others, share):
    expected = expectation(times(WELL, 0), *others)
    assert expected.scale == pytest.approx(share * PEAK, rel=0.01)
    assert expected.by_sun * expected.scale == pytest.approx(0.8 * WELL.ac_power)


def level_expected(power, light):
    """By the sun on the first day, as a share of the nameplate's output. Both arguments hold a day's hours from 6."""
    log = ideal(3, minutes=60)
    power, light = (np.tile(np.pad(each, (6, 18 - len(each))), 3) for each in (power, light))
    expected = expectation(with_columns(log, ac_power=PEAK * power, irradiance=1000 * light))
    return expected.by_sun[6] * expected.scale / (PEAK * light[6])


@pytest.mark.parametrize(
    ("power", "light"),
    [
        ([0.3, 0.4, 0.5, 0.49, 0.5, 0.49], [0.3, 0.4, 0.8, 0.9, 1, 0.9]),
        ([0.3, 0.6, 0.9, 0.4, 0.4, 0.4, 0.4, 0.4], [0.3, 0.6, 0.9, 1, 0.9, 0.8, 0.7, 0.6]),
        ([0.3, 0.6, 0.9, 0.05, 0.06, 0.07, 0.08], [0.3, 0.6, 0.9, 0.1, 0.12, 0.14, 0.16]),
    ],
    ids=["at its top", "held flat", "in dim light"],
)
def test_a_units_level_is_not_taken_from_hours_in_which_it_cannot_follow_the_light(power, light):
    assert level_expected(power, light) == pytest.approx(1)


def test_what_is_expected_follows_a_units_recent_level():
    well = ideal(40, minutes=60)
    weak = times(well, 0.7, when(well, range(21, 41)))
    expected, ends = expectation(weak), when(well, [1, 40])
    assert (expected.by_sun * expected.scale)[ends] == pytest.approx(weak.ac_power[ends])


def limited(*plant):
    return told_limits(group_of(*plant))[0][0]


def test_a_limited_unit_is_not_doubted_for_being_far_behind_units_that_are_free():
    held = with_columns(times(WELL, 0.3, NOON), status=NOON * Status.LIMITED)
    assert (limited(held, WELL, WELL) == NOON).all()


def test_a_setpoint_of_full_power_limits_nothing():
    assert not limited(with_columns(WELL, power_limit_share=1)).any()


def test_a_logger_that_writes_0_for_no_limit_is_believed_in_its_other_setpoints():
    held = with_columns(times(WELL, 0.5, NOON), power_limit_share=0.5 * NOON)
    assert (limited(held) == NOON).all()
