"""Which readings are taken as they stand, and which are distrusted."""

from dataclasses import replace

import numpy as np
import pytest

from telemetry import Mount, Reference, SiteContext
from telemetry.plant.lighting import light_units
from telemetry.plant.pyranometer import sensor_moved, without_false_irradiance
from telemetry.plant.sensors import clean
from tests.telemetry.plant.ideal import dimmed, group_of, ideal, samples_of, times, when
from tests.telemetry.readings import only
from tests.telemetry.simulated import CLEAR, EAST, SITE, on, simulate

WELL = ideal(3)


def stuck(readings):
    return [fault.quantity for fault in clean(samples_of(readings))[1]]


@pytest.mark.parametrize(("quantity", "faults"), [("module_temp", []), ("ac_power", ["ac_power"])])
def test_only_the_modules_temperature_may_stand_still_through_a_long_night(quantity, faults):
    night = when(WELL, [1], (17.5, 24)) | when(WELL, [2], (0, 8))
    readings = dimmed(replace(WELL, module_temp=5 + WELL.irradiance / 30), 0.3, when(WELL, [2]))
    values = getattr(readings, quantity)
    assert stuck(replace(readings, **{quantity: np.where(night, values[night][0], values)})) == faults


@pytest.mark.parametrize(("hours", "faults"), [((8, 16), ["irradiance"]), ((10.5, 13.5), [])])
def test_irradiance_that_stands_at_its_top_is_stuck_if_the_power_moves(hours, faults):
    assert stuck(replace(WELL, irradiance=np.where(when(WELL, [2], hours), 1000, WELL.irradiance))) == faults


def test_a_sensor_with_no_tilt_needs_no_azimuth():
    group = group_of(simulate(EAST, sensor=Mount(0, 180), days=3, **CLEAR), a=EAST)
    assert light_units(group, SiteContext(SITE, sensor_mount=Mount(0))).mounts == {0: EAST}


@pytest.mark.parametrize(("share", "sensor"), [(1, Reference.LEVEL_SENSOR), (0.9, Reference.PLANE_SENSOR)])
def test_irradiance_that_only_repeats_the_level_sensor_is_not_in_the_plane(share, sensor):
    assert samples_of(replace(WELL, horizontal_irradiance=share * WELL.irradiance)).sensor is sensor


@pytest.mark.parametrize("quantity", ["dc_voltage", "dc_current"])
def test_one_dc_reading_alone_gives_no_dc_power(quantity):
    assert np.isnan(samples_of(replace(WELL, **{quantity: WELL.irradiance})).dc_power).all()


@pytest.mark.parametrize(
    ("days_before", "has_moved"),
    [([27, 28, 29, 30], True), ([30], False), ([1, 2, 3, 4, 30], False)],
    ids=["four days", "one day", "the rest long before"],
)
def test_a_sensor_is_seen_to_move_only_against_three_days_close_by(days_before, has_moved):
    readings = ideal(65, minutes=60)
    spell = when(readings, range(31, 66))
    readings = replace(readings, irradiance=readings.irradiance * np.where(spell, 1.2, 1))
    group = group_of(only(readings, spell | when(readings, days_before)))
    assert sensor_moved(group, 0, group.slots.between(on(7, 1), on(9, 1))) == has_moved


@pytest.mark.parametrize(("days", "faults"), [(4, 1), (10, 0)])
def test_only_a_brief_leap_of_the_yield_is_blamed_on_the_sensor_without_other_proof(days, faults):
    readings = ideal(50, minutes=60)
    group = group_of(times(readings, 1.5, when(readings, range(20, 20 + days))))
    assert len(without_false_irradiance(group, 0)[1]) == faults


def test_sound_readings_are_left_as_they_are():
    samples = samples_of(WELL)
    assert clean(samples)[0] is samples


def standing(readings, quantity, hours):
    """At its reading from the first of these hours of the second day."""
    values, rows = getattr(readings, quantity), when(readings, [2], hours)
    return replace(readings, **{quantity: np.where(rows, values[rows][0], values)})


@pytest.mark.parametrize(("minutes", "until", "count"), [(60, 11, 1), (60, 10, 0), (15, 9, 1), (15, 8.5, 0)])
def test_irradiance_is_stuck_after_four_readings_and_two_hours(minutes, until, count):
    assert len(stuck(standing(ideal(3, minutes), "irradiance", (7, until)))) == count


def test_only_a_thermometer_is_excused_for_standing_near_zero():
    small = replace(WELL, dc_current=WELL.irradiance / 1000)
    assert stuck(standing(small, "dc_current", (9, 13))) == ["dc_current"]


def test_an_inverter_that_hardly_runs_may_lose_most_of_its_input():
    dark = dimmed(WELL, 0.05, when(WELL, [2]))
    assert stuck(replace(dark, dc_power=dark.ac_power * np.where(when(WELL, [2]), 4, 1.03))) == []


def test_dc_far_over_ac_is_one_fault_of_the_ammeter_across_a_dark_day():
    sky = dimmed(WELL, 0.05, when(WELL, [2]))
    assert stuck(replace(sky, dc_voltage=np.full(sky.time.size, 500.0), dc_current=sky.ac_power / 50)) == ["dc_current"]
