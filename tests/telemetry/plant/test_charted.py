"""Which units and samples are charted, and which of the charts' alarms stand."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from telemetry import Cause, Fault, FaultKind, Limits, Loss
from telemetry.plant.account import Account
from telemetry.plant.charted import chart, confirm, note_on_dips
from telemetry.plant.peers import Comparison
from tests.telemetry.plant.ideal import everywhere, group_of, ideal, times, totals, unlit, when, with_columns
from tests.telemetry.simulated import PEAK, on

WELL = ideal(8, minutes=30)
FOURTH = when(WELL, [4])


def charted(group, clipped=False):
    """The first unit's check and notes."""
    account, notes = Account(group, 0, PEAK), []
    account.claim(Loss.CLIPPING, everywhere(group) & clipped)
    return chart(group, 0, account, np.ones(group.plant.size), Limits(), None, notes), [note.text for note in notes]


@pytest.mark.parametrize(
    ("readings", "what"), [(totals(np.ones(20)), "not charted"), (unlit(WELL), "not checked against the weather")]
)
def test_a_unit_with_no_light_through_the_day_gets_a_note_and_no_chart(readings, what):
    assert charted(group_of(readings)) == (None, [f"{what}: that needs irradiance through the day"])


def test_a_sensor_that_is_withheld_charts_nothing():
    group = group_of(WELL)
    assert charted(group.with_weather_of([replace(group.units[0], sensor=None)])) == (None, [])


def test_the_charts_tell_clipping_by_the_sample_and_not_by_the_slot():
    assert charted(group_of(WELL), clipped=True)[0].calibration


def test_an_input_that_stands_still_is_left_to_the_check_for_outages():
    dead = with_columns(WELL, dc_voltage=500 * ~FOURTH, dc_current=WELL.ac_power / 500 * ~FOURTH)
    assert charted(group_of(replace(dead, ac_power=None)))[0].faults == []


def alarm(hours=12, day=4, unit="a"):
    return Fault(FaultKind.UNDERPERFORMANCE, unit, on(6, day, 6), on(6, day, 6) + timedelta(hours=hours), None, 1.0, "")


def verdict(fault, *plant, taken=False):
    """The kind and cause of an alarm that stands, "dip" or None."""
    group = group_of(*plant)
    standing, dips = confirm(Comparison.of(group), 0, [fault], np.ones(group.plant.size), everywhere(group) ^ taken)
    return "dip" if dips else next(((each.kind, each.cause) for each in standing), None)


STEADY_LOSS = (FaultKind.UNDERPERFORMANCE, Cause.ARRAY)


def test_hours_that_another_cause_has_taken_do_not_deepen_a_shared_dip():
    taken = when(WELL, [4], (10, 14))
    low = times(times(WELL, 0.9, FOURTH), 0.2, taken)
    assert verdict(alarm(), low, low, taken=taken) == "dip"


def test_a_loss_that_the_peers_bear_out_needs_no_sensor_in_the_plane_and_is_given_no_cause_by_guess():
    dark = unlit(WELL)
    assert verdict(alarm(), times(dark, 0.7, FOURTH), dark, dark) == (FaultKind.UNDERPERFORMANCE, None)


def test_a_plant_with_no_dirt_has_no_dip_laid_to_dirt():
    better = times(WELL, 1.02, FOURTH)
    assert verdict(alarm(), better, better) == "dip"


@pytest.mark.parametrize(
    ("units", "hours", "found"),
    [(1, 36, (FaultKind.SENSOR_FAULT, Cause.SENSOR)), (1, 12, STEADY_LOSS), (2, 36, STEADY_LOSS)],
    ids=["alone", "for under a day", "with a peer"],
)
def test_an_alarm_is_laid_to_the_sensor_only_after_a_day_and_with_no_peer_to_ask(units, hours, found):
    high = replace(WELL, irradiance=WELL.irradiance * np.where(when(WELL, range(4, 5 + hours // 24)), 1.5, 1))
    assert verdict(alarm(hours), *[high] * units) == found


@pytest.mark.parametrize(
    ("units", "days", "found"), [(5, 8, "dip"), (2, 90, "dip"), (4, 8, STEADY_LOSS)], ids=["units", "days", "neither"]
)
def test_a_slight_dip_that_has_passed_is_excused_only_among_many_units_or_days(units, days, found):
    well = ideal(days, minutes=60)
    assert verdict(alarm(), times(well, 0.92, when(well, [4])), *[well] * (units - 1)) == found


@pytest.mark.parametrize(("units", "who"), [(2, "all units"), (3, "a, b")])
def test_the_note_on_dips_names_the_units_unless_all_dipped(units, who):
    assert note_on_dips([alarm(), alarm(day=6), alarm(unit="b")], units).text.startswith(f"{who} dipped")
