"""Which dips have the shape of a limit."""

from dataclasses import replace

import numpy as np
import pytest

from telemetry import Cause, Reference
from telemetry.plant.limits import also_held, clipped_slots, held_slots, own_cause
from tests.telemetry.plant.ideal import capped, dimmed, everywhere, group_of, ideal, times, totals, when

WELL = ideal(6)
SECOND = when(WELL, [2])
NOON = when(WELL, [2], (10, 14))


def held(readings, sky=WELL, sensor=Reference.PLANE_SENSOR, taken=False):
    group = group_of(readings)
    group = replace(group, units=[replace(group.units[0], sensor=sensor)])
    return held_slots(group, 0, sky.ac_power / group.scale[0], everywhere(group) ^ taken)


def test_a_ceiling_clips_and_the_top_of_a_clear_day_does_not():
    assert (clipped_slots(group_of(capped(WELL, 0.8, True)), 0) >= (WELL.ac_power > 0.8 * WELL.ac_power.max())).all()
    assert not clipped_slots(group_of(WELL), 0).any()


def test_slots_that_another_cause_has_taken_are_not_held():
    assert not held(capped(WELL, 0.5, SECOND), taken=SECOND).any()


@pytest.mark.parametrize(
    ("ceiling", "sensor", "is_held"),
    [
        (0.7, Reference.PLANE_SENSOR, True),
        (0.83, Reference.PLANE_SENSOR, False),
        (0.7, Reference.LEVEL_SENSOR, False),
        (0.5, Reference.LEVEL_SENSOR, True),
    ],
)
def test_a_limit_must_be_deep_and_deeper_still_against_transposed_light(ceiling, sensor, is_held):
    assert held(capped(WELL, ceiling, SECOND), sensor=sensor).any() == is_held


@pytest.mark.parametrize(("until", "is_held"), [(10, True), (9.75, False)])
def test_a_limit_lasts_an_hour(until, is_held):
    assert held(capped(WELL, 0.4, when(WELL, [2], (9, until)))).any() == is_held


def test_a_ceiling_that_changes_from_day_to_day_is_no_shadow_though_it_sags():
    ceilings = np.repeat([0.3, 0.45, 0.35, 0.5, 0.4, 2], 96) * (1 + 0.015 * (-1) ** np.arange(WELL.time.size))
    assert held(capped(WELL, ceilings, when(WELL, hours=(8, 11)))).any()


def test_only_days_held_since_the_unit_last_ran_free_count_towards_its_own_ceiling():
    well = ideal(16, minutes=60)
    group = group_of(capped(well, 0.5, ~when(well, [11])))
    expected = well.ac_power / group.scale[0]
    is_low = group.output[0] < 0.9 * expected
    assert own_cause(group, 0, expected, is_low) is None
    group = group_of(capped(well, 0.5, ~when(well, [1])))
    is_low = group.output[0] < 0.9 * expected
    assert own_cause(group, 0, expected, is_low) is Cause.POWER_LIMIT
    assert own_cause(group, 0, expected, is_low & when(well, [15, 16])) is None


def dips(readings, sky=WELL, taken=False, limited=False):
    """On the second day of a plant that the grid limits on its last three."""
    group = group_of(readings)
    limited = when(WELL, [4, 5, 6], (11, 13)) | limited
    return also_held(group, 0, sky.ac_power / group.scale[0], ~(limited | taken), limited) & SECOND


@pytest.mark.parametrize(
    ("taken", "limited", "is_found"),
    [(False, False, True), (NOON, False, False), (NOON, NOON, True)],
    ids=["free", "taken by another cause", "taken by the limit"],
)
def test_where_limits_are_common_they_take_any_dip_that_has_no_other_cause(taken, limited, is_found):
    assert (dips(times(WELL, 0.5, NOON), taken=taken, limited=limited) == NOON & is_found).all()


@pytest.mark.parametrize(
    ("rest", "noon", "is_found"),
    [(0.95, 0.75, True), (0.8, 0.4, True), (0.8, 0.6, False), (0.6, 0.3, False)],
    ids=["well", "far better", "hardly better", "poor"],
)
def test_a_dip_is_a_limit_only_on_a_day_when_the_unit_was_also_well(rest, noon, is_found):
    assert dips(times(WELL, np.where(NOON, noon, rest), SECOND)).any() == is_found


def test_being_well_in_the_first_and_last_glimmer_proves_nothing():
    assert not dips(times(WELL, 0.5, SECOND & (WELL.irradiance > 50))).any()


def test_a_deep_loss_in_dim_light_does_not_make_the_rest_of_a_poor_day_look_well():
    assert not dips(times(WELL, np.where(WELL.irradiance < 300, 0.3, 0.8), SECOND)).any()


def test_a_dip_ends_where_the_light_is_too_dim_for_any_limit():
    morning = when(WELL, [2], (0, 11))
    assert (dips(times(WELL, 0.5, morning)) == morning & (WELL.irradiance >= 200)).all()


@pytest.mark.parametrize(
    ("hours", "light", "is_found"),
    [((12, 12.5), 1, True), ((12, 12.25), 1, False), ((6, 8), 1, False), ((10, 14), 0.35, False)],
    ids=["two slots", "one slot", "early", "on a dull day"],
)
def test_a_limit_takes_two_slots_of_a_days_good_light(hours, light, is_found):
    sky = dimmed(WELL, light, SECOND)
    assert dips(times(sky, 0.05, when(WELL, [2], hours)), sky).any() == is_found


def test_daily_totals_never_clip():
    light = np.resize([200.0, 300], 10)
    assert not clipped_slots(group_of(totals(200 / light, light)), 0).any()


@pytest.mark.filterwarnings("error")
def test_a_sensor_that_drops_out_does_not_hide_clipping():
    dropout = when(WELL, [2], (12, 12.25))
    readings = replace(capped(WELL, 0.97, True), irradiance=WELL.irradiance * ~dropout)
    assert clipped_slots(group_of(readings), 0)[dropout].all()
