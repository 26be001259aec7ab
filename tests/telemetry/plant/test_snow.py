"""Which slots snow is taken to have covered."""

import numpy as np
import pytest

from telemetry.plant.snow import snow_spells
from tests.telemetry.plant.ideal import dimmed, everywhere, group_of, ideal, times, totals, when, with_columns
from tests.telemetry.simulated import PEAK

WELL = ideal(7)
LIT = WELL.irradiance >= 100


def covered(readings, taken=False):
    """In a lasting frost."""
    group = group_of(with_columns(readings, air_temp=-5))
    expected = readings.irradiance / 1000 * PEAK / group.scale[0]
    spells = snow_spells(group, 0, expected, everywhere(group) ^ taken)
    return np.any([~everywhere(group), *spells], axis=0)


def test_snow_that_fell_at_night_covers_from_dawn_to_dusk_even_while_it_lets_nothing_through():
    snowed = times(times(WELL, 0, when(WELL, [3])), 0.2, when(WELL, [4]))
    assert (covered(snowed) == when(WELL, [3, 4]) & LIT).all()


def test_snow_that_fell_on_a_dull_day_covers_from_then_on():
    fall = when(WELL, [3], (10, 24))
    sky = dimmed(WELL, 0.25, fall)
    snowed = times(times(sky, 0, fall), 0.2, when(WELL, [4]))
    assert (covered(snowed) == (fall | when(WELL, [4])) & (sky.irradiance >= 100)).all()


def test_a_loss_that_another_cause_has_taken_is_not_snow():
    day = when(WELL, [3])
    assert not covered(times(WELL, 0.2, day), taken=day).any()


def test_a_loss_in_low_sun_alone_is_not_snow():
    assert not covered(times(WELL, 0.3, when(WELL, [3], (0, 12)) & (WELL.irradiance < 490))).any()


@pytest.mark.parametrize(("until", "is_snow"), [(9, True), (8.75, False)])
def test_snow_lets_a_little_through_for_four_slots(until, is_snow):
    assert covered(times(WELL, 0.2, when(WELL, [3], (0, until)))).any() == is_snow


def test_one_dark_daily_total_can_show_snow():
    shares, light = np.array([1, 1, 1, 0.3, 1, 1]), np.array([250, 250, 250, 20.0, 250, 250])
    assert covered(totals(shares, light)).tolist() == (shares < 1).tolist()
