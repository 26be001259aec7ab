"""Which slots a limit or planned work takes, and how much is charged for them."""

from dataclasses import replace

import numpy as np
import pytest

from telemetry import Cause, Loss, PlannedWork, Status
from telemetry.plant.claims import claim_losses
from telemetry.plant.daylight import Daylight
from telemetry.plant.limits import held_slots, own_cause
from tests.telemetry.plant.ideal import (
    capped,
    dimmed,
    everywhere,
    group_of,
    ideal,
    times,
    totals,
    unlit,
    when,
    with_columns,
)
from tests.telemetry.simulated import SOUTH, TRACKER, energy, on

WELL = ideal(12)


def claims(*plant, planned=(), mount=SOUTH):
    """The first unit's."""
    group = group_of(*plant)
    return claim_losses(group, Daylight(group.slots, group.plant), [mount] * len(plant), planned, 0.8)[1][0]


@pytest.mark.parametrize(("share", "causes"), [(np.nan, []), (1.0, [Cause.POWER_LIMIT])], ids=["untold", "unlimited"])
def test_a_lower_ceiling_on_a_day_of_the_grids_limit_is_a_fault_only_if_the_log_denies_a_limit(share, causes):
    days = when(WELL, [4, 5, 6])
    lower = replace(capped(WELL, 0.3, days), power_limit_share=np.full(days.size, share))
    others = [capped(WELL, 0.7, days)] * 3
    assert [fault.cause for fault in claims(lower, *others).faults] == causes


@pytest.mark.parametrize(
    ("readings", "is_known"),
    [(WELL, True), (totals(np.ones(12)), False), (unlit(WELL), False)],
    ids=["through the day", "daily totals", "no sensor"],
)
def test_clipping_and_limits_are_unknown_without_the_light_through_the_day(readings, is_known):
    looked_for = claims(readings).account.totals()
    assert (Loss.CLIPPING in looked_for, Loss.GRID_LIMIT in looked_for) == (is_known, is_known)


def test_snow_is_unknown_without_a_sensor():
    cold = replace(WELL, air_temp=np.full(WELL.time.size, -5.0))
    assert Loss.SNOW in claims(cold).account.totals()
    assert Loss.SNOW not in claims(unlit(cold)).account.totals()


@pytest.mark.parametrize("loss", [Loss.PLANNED_WORK, Loss.GRID_LIMIT])
def test_a_long_excused_loss_does_not_lower_what_is_expected(loss):
    days = when(WELL, range(3, 13))
    halved = times(WELL, 0.5, days)
    if loss is Loss.PLANNED_WORK:
        found = claims(halved, planned=[PlannedWork(on(6, 3), on(6, 13))])
    else:
        found = claims(replace(halved, status=np.where(days, float(Status.LIMITED), Status.OTHER)))
    assert found.account.totals()[loss] == pytest.approx(energy(WELL) - energy(halved), rel=0.01)


def test_derating_takes_the_slots_that_are_held_or_at_its_ceiling_and_no_others():
    glimpse, cloud = when(WELL, [5], (12, 12.25)), when(WELL, [6], (12, 12.25))
    sky = dimmed(WELL, 0.49, cloud)
    derated = capped(capped(sky, 0.5, when(WELL, [3, 4, 8]) | glimpse), 0.3, when(WELL, [7]))
    taken = claims(derated, sky, sky).account.claimed_by(Loss.UNEXPLAINED)
    assert taken[derated.ac_power < 0.85 * sky.ac_power].all()
    assert not taken[derated.ac_power == sky.ac_power].any()


@pytest.mark.parametrize(("days", "cause"), [(4, None), (10, Cause.POWER_LIMIT)])
def test_a_ceiling_is_the_units_own_only_after_ten_days(days, cause):
    group = group_of(capped(WELL, 0.5, when(WELL, range(13 - days, 13))))
    expected = WELL.ac_power / group.scale[0]
    assert own_cause(group, 0, expected, group.output[0] < 0.9 * expected) is cause


def is_held(minutes, hours):
    """Whether power that stands at 0.4 in these hours of one day is taken as held down."""
    well = ideal(3, minutes)
    group = group_of(capped(well, 0.4, when(well, [2], hours)))
    return held_slots(group, 0, well.ac_power / group.scale[0], everywhere(group)).any()


def test_two_slots_are_too_few_to_show_a_limit():
    assert is_held(60, (8, 11))
    assert not is_held(60, (8, 10))


def test_flat_power_shows_no_limit_while_the_light_is_flat_too():
    assert is_held(15, (8.5, 10))
    assert not is_held(15, (11.25, 12.75))


def test_a_unit_that_was_down_while_the_grid_limited_the_rest_has_an_outage_and_no_limit():
    days = when(WELL, [4, 5, 6])
    found = claims(times(WELL, np.nan, days), *[capped(WELL, 0.5, days)] * 3)
    assert not found.account.claimed_by(Loss.GRID_LIMIT).any()


@pytest.mark.parametrize(("hours", "count"), [((8, 16), 1), ((8, 10), 0)])
def test_a_ceiling_is_told_only_once_it_has_cost_an_hour_of_full_output(hours, count):
    assert len(claims(capped(WELL, 0.4, when(WELL, [5], hours)), WELL, WELL).faults) == count


def test_a_ceiling_takes_no_slot_before_its_first_day():
    derated = capped(WELL, 0.5, when(WELL, [2], (12, 12.25)) | when(WELL, [7, 8]))
    assert [fault.start.date() for fault in claims(derated, WELL, WELL).faults] == [on(6, 7).date()]


@pytest.mark.parametrize(("until", "count"), [(11, 1), (9, 0)])
def test_snow_is_always_counted_but_told_only_once_it_has_cost_an_hour_of_full_output(until, count):
    cold = with_columns(WELL, air_temp=-5)
    found = claims(times(cold, 0.4, when(WELL, [5], (0, until))))
    assert found.account.totals()[Loss.SNOW] > 0
    assert len(found.faults) == count


def test_daily_totals_are_not_searched_for_shade():
    assert Loss.SHADE not in claims(totals(np.ones(12))).account.totals()
    assert Loss.SHADE in claims(WELL).account.totals()


def test_a_unit_is_no_peer_during_planned_work_but_is_one_while_it_clips():
    work, clipping = when(WELL, [5]), capped(WELL, 0.8, True)
    group = group_of(clipping, clipping)
    planned = [PlannedWork(on(6, 5), on(6, 6), ("a",))]
    judged, found = claim_losses(group, Daylight(group.slots, group.plant), [SOUTH] * 2, planned, 0.8)
    assert found[0].account.claimed_by(Loss.CLIPPING).any()
    assert (np.isfinite(judged.peers[1]) == np.isfinite(group.peers[1]) & ~work).all()


STUCK = times(WELL, WELL.irradiance / 1000, when(WELL, [5, 6]))


def test_only_a_tracker_is_searched_for_a_stuck_drive():
    assert Loss.TRACKER not in claims(STUCK).account.totals()
    assert [fault.cause for fault in claims(STUCK, WELL, WELL, mount=TRACKER).faults] == [Cause.TRACKER]


def test_a_tracker_that_stands_for_planned_work_is_no_fault():
    assert claims(STUCK, planned=[PlannedWork(on(6, 5), on(6, 7))], mount=TRACKER).faults == []


def test_a_stop_while_a_tracker_is_stuck_is_not_charged_to_the_tracker():
    stop = when(WELL, [5], (11, 13))
    assert (claims(times(STUCK, 0, stop), mount=TRACKER).account.claimed_by(Loss.OUTAGE) == stop).all()


def test_what_the_grids_limit_has_taken_is_not_told_as_a_ceiling_too():
    held = capped(WELL, 0.5, when(WELL, [4, 5, 6]))
    assert claims(with_columns(held, power_limit_share=1), held, held, held).faults == []


def test_units_that_are_all_held_only_in_the_heat_overheat():
    days = when(WELL, [4, 5, 6])
    hot = with_columns(capped(WELL, 0.5, days), air_temp=np.where(days, 38, 20), module_temp=25)
    assert [fault.cause for fault in claims(hot, hot).faults] == [Cause.OVERHEATING]


def test_where_the_grid_often_limits_it_takes_a_shared_dip_of_no_plain_shape_too():
    dip = when(WELL, [9], (10, 14))
    plant = [times(capped(WELL, 0.5, when(WELL, [2, 4, 6])), 0.6, dip)] * 2
    assert claims(*plant).account.claimed_by(Loss.GRID_LIMIT)[dip].all()


def test_a_stuck_tracker_that_the_peer_has_shown_is_not_found_again_by_the_sun():
    peer = times(WELL, np.nan, when(WELL, hours=(7, 9)) | when(WELL, hours=(15, 17)))
    group = group_of(STUCK, peer, a=TRACKER, b=TRACKER)
    found = claim_losses(group, Daylight(group.slots, group.plant), [TRACKER] * 2, (), 0.8)[1][0]
    assert [fault.cause for fault in found.faults] == [Cause.TRACKER]
