"""Which irradiance the plant contradicts."""

from dataclasses import replace

import numpy as np
import pytest

from telemetry.plant.pyranometer import sensor_moved, without_false_irradiance
from tests.telemetry.plant.ideal import capped, dimmed, group_of, ideal, times, under_a_level_sensor, when, with_columns
from tests.telemetry.readings import only
from tests.telemetry.simulated import PEAK, on

WELL = ideal(20, minutes=60)
TRACKED = with_columns(
    WELL, irradiance=1000 * (WELL.irradiance / 1000) ** 0.3, ac_power=PEAK * (WELL.irradiance / 1000) ** 0.3
)
LONG = ideal(80, minutes=60)
LATE = when(LONG, range(41, 81))


def misread(readings, factor, rows=True):
    return replace(readings, irradiance=readings.irradiance * np.where(rows, factor, 1))


def left_out(readings):
    return np.isnan(without_false_irradiance(group_of(readings), 0)[0].irradiance)


def test_a_sound_sensor_is_left_as_it_is():
    group = group_of(WELL)
    assert without_false_irradiance(group, 0)[0] is group.units[0]


@pytest.mark.parametrize(
    "readings",
    [
        dimmed(WELL, 0.3, True),
        misread(WELL, 0.1, when(WELL, [5], (0, 7))),
        only(WELL, when(WELL, hours=(6, 18))),
        under_a_level_sensor(misread(WELL, 0.7, when(WELL, [5, 6]))),
        capped(dimmed(TRACKED, 0.5, when(WELL, [5, 6])), 0.58, True),
        misread(dimmed(WELL, 0.15, when(WELL, [5, 6])), 0.7, when(WELL, [5, 6])),
    ],
    ids=[
        "a dull season",
        "shade at dawn",
        "no nights logged",
        "transposed light",
        "days with no clipping",
        "dark days",
    ],
)
def test_the_sensor_is_not_blamed_for_what_a_sound_one_shows_too(readings):
    assert not left_out(readings).any()


def test_the_nameplate_shows_a_sensor_that_always_reads_low():
    assert left_out(misread(WELL, 0.3))[WELL.irradiance > 0].all()


def test_only_the_days_on_which_the_sensor_read_low_are_left_out_though_a_day_before_told_nothing():
    days = when(WELL, [10, 11])
    assert (left_out(misread(times(WELL, np.nan, when(WELL, [3])), 0.7, days)) == days).all()


def has_moved(readings, start=None, end=None):
    group = group_of(readings)
    return sensor_moved(group, 0, group.slots.between(start or on(7, 11), end or on(9, 1)))


def test_a_sensor_that_was_wrong_from_the_start_is_seen_to_move_when_it_is_mended():
    assert has_moved(misread(LONG, 0.8, ~LATE), on(6, 1), on(7, 11))


@pytest.mark.parametrize("days", [range(1, 21), range(61, 81)], ids=["long before", "long after"])
def test_brighter_days_far_from_the_change_do_not_hide_it(days):
    assert has_moved(misread(dimmed(LONG, 1.2, when(LONG, days)), 0.8, LATE))


def test_a_sensor_has_not_moved_if_the_output_moved_with_it():
    assert not has_moved(dimmed(LONG, 0.8, LATE))


def test_a_sensor_that_read_nothing_before_has_no_level_to_move_from():
    assert not has_moved(misread(LONG, 0, ~LATE))


def test_a_plant_at_a_ceiling_near_the_change_has_no_peaks_to_tell_by():
    assert not has_moved(misread(capped(LONG, 0.6, when(LONG, range(21, 61))), 0.8, LATE))


def test_long_twilight_does_not_hide_that_a_plant_is_at_its_ceiling():
    day = np.tile(np.repeat([0, 0.05, 0.5, 1, 0.5, 0.05, 0], [3, 4, 3, 4, 3, 4, 3]), 80)
    assert not has_moved(misread(with_columns(LONG, ac_power=PEAK * day, irradiance=1000 * day), 0.8, LATE))
