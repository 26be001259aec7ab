"""Which days tell of dirt and ageing, and what is charged for them."""

import numpy as np
import pytest

from telemetry import Loss
from telemetry.plant.account import Account
from telemetry.plant.slow_losses import SlowLosses, daily_index, slow_losses
from tests.telemetry.plant.ideal import (
    dimmed,
    everywhere,
    group_of,
    ideal,
    times,
    totals,
    under_a_level_sensor,
    unlit,
    when,
)
from tests.telemetry.simulated import PEAK

WELL = ideal(5)
THIRD, NOON = when(WELL, [3]), when(WELL, [3], (11, 13))
DULL = dimmed(WELL, 0.5, THIRD)


def third_day(readings, loss=Loss.SHADE, taken=False):
    """Its index, over the first day's."""
    group = group_of(readings)
    account = Account(group, 0, PEAK)
    account.claim(loss, everywhere(group) & taken)
    index = daily_index(group, 0, account)
    return index[2] / index[0]


def test_slots_that_are_taken_or_dim_do_not_lower_a_days_index():
    assert third_day(times(WELL, 0.5, NOON), taken=NOON) == pytest.approx(1)
    assert third_day(times(WELL, 0.5, THIRD & (WELL.irradiance < 200))) == pytest.approx(1)


def test_a_day_on_which_the_grid_limited_has_no_index():
    assert np.isnan(third_day(WELL, Loss.GRID_LIMIT, NOON))


def test_a_day_needs_half_an_hour_of_sun_with_output_logged():
    assert np.isnan(third_day(times(WELL, np.nan, THIRD & ~when(WELL, hours=(12, 12.25)))))


def test_a_dull_day_has_an_index_unless_its_light_is_transposed():
    assert third_day(DULL) == pytest.approx(1)
    assert np.isnan(third_day(under_a_level_sensor(DULL)))


def test_daily_totals_have_an_index_in_modest_light():
    assert third_day(totals(np.ones(5), irradiance=100.0)) == pytest.approx(1)


@pytest.mark.parametrize(("is_known", "charged"), [(True, {Loss.DIRT: 120}), (False, {})])
def test_dirt_and_ageing_are_charged_only_where_they_are_known(is_known, charged):
    account, ones = Account(group_of(WELL), 0, PEAK), np.ones(THIRD.size)
    SlowLosses(None, ones, 0.8 * ones, is_known).charge(account, ones)
    assert account.totals() == charged


def test_dirt_is_told_only_by_units_with_a_sensor():
    index = np.exp(-0.003 * (np.arange(90) % 30))
    lit, dark = (next(slow_losses(group_of(each), [index], [[]])) for each in (totals(index), unlit(totals(index))))
    assert lit.after_dirt == pytest.approx(index, abs=0.01)
    assert not dark.is_dirt_known
