"""What a unit's slots count for, and which units can be compared."""

from dataclasses import replace

import numpy as np
import pytest

from telemetry.plant.peers import Comparison
from tests.telemetry.plant.ideal import everywhere, group_of, ideal, times, totals, when
from tests.telemetry.readings import only
from tests.telemetry.simulated import EAST

WELL = ideal(3)


@pytest.mark.parametrize(("reading", "spoiled"), [(0, (11.75, 12.5)), (np.nan, (12, 12.25))], ids=["stop", "gap"])
def test_a_stop_in_good_light_spoils_the_slots_beside_it_and_a_gap_does_not(reading, spoiled):
    group = group_of(times(WELL, reading, when(WELL, [2], (12, 12.25))), WELL, WELL)
    unknown = np.isnan(group.output[0]) & np.isfinite(group.output[1])
    assert (unknown == when(WELL, [2], spoiled)).all()


def test_the_night_spoils_no_slot_of_the_day():
    assert (np.isfinite(group_of(WELL, WELL).output[0]) == when(WELL, hours=(6, 18))).all()


def test_a_unit_keeps_step_but_for_the_hours_that_are_left_out():
    morning = when(WELL, hours=(8, 10))
    group = group_of(times(WELL, 0.6, morning), WELL, WELL)
    assert not group.keeps_step(0, everywhere(group))
    assert group.keeps_step(0, ~morning)


def test_a_unit_that_differs_only_in_dim_light_keeps_step():
    misty = times(WELL, 0.08, ~when(WELL, hours=(8, 16)))
    group = group_of(times(misty, 0.6, ~when(WELL, hours=(8, 16))), misty, misty)
    assert group.keeps_step(0, everywhere(group))


@pytest.mark.parametrize(("factor", "noted"), [(1, ["a"]), (0, [])], ids=["running", "dead"])
def test_only_a_unit_that_ran_is_said_to_have_no_peer(factor, noted):
    comparison = Comparison.of(group_of(times(WELL, factor), WELL, WELL, a=EAST))
    assert [note.unit for note in comparison.notes(comparison.fits())] == noted


def test_a_day_of_nothing_spoils_no_daily_total_beside_it():
    group = group_of(totals([1, 1, 0, 1, 1]), totals(np.ones(5)))
    assert np.isnan(group.output[0]).tolist() == [False, False, True, False, False]


def test_a_gap_in_good_light_spoils_no_slot_beside_it_whatever_the_peers_give():
    gap = when(WELL, [2], (12, 12.25))
    group = group_of(only(WELL, ~gap), WELL, WELL)
    assert (np.isnan(group.output[0]) == np.isnan(group.output[1]) | gap).all()


def test_only_readings_through_the_day_can_be_at_a_limit():
    assert group_of(WELL).at_limit(0).any()
    assert not group_of(totals(np.ones(5))).at_limit(0).any()


def test_a_sensor_that_is_withheld_tells_no_sun():
    group = group_of(WELL)
    assert np.isnan(group.with_weather_of([replace(group.units[0], sensor=None)]).sun).all()
