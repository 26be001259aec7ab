"""What the shape of a day tells of the way that modules face."""

import numpy as np
import pytest

from telemetry import Mount
from telemetry.plant.likeness import Shapes, breadth, families, unlikeness
from tests.telemetry.plant.ideal import capped, group_of, ideal, times, when

WELL = ideal(3)
SLOTS = group_of(WELL).slots


def test_a_shape_is_the_change_from_morning_to_noon_and_from_noon_to_afternoon():
    share = np.select([when(WELL, hours=(0, 10.5)), when(WELL, hours=(0, 13.5))], [0.5, 1], 0.8)
    shape = Shapes(SLOTS, WELL.ac_power).of(WELL.ac_power * share)
    assert np.exp(shape) == pytest.approx(np.array([[2] * 3, [0.8] * 3]))


@pytest.mark.filterwarnings("error")
def test_a_stop_does_not_bend_a_days_shape():
    shape = Shapes(SLOTS, WELL.ac_power).of(times(WELL, 0, when(WELL, hours=(0, 9))).ac_power)
    assert shape == pytest.approx(0)


@pytest.mark.parametrize(
    ("before", "after", "face_apart"), [(0.1, 0.1, True), (0.1, -0.1, False), (0.3, -0.3, True), (0.3, 0, False)]
)
def test_a_ratio_that_tilts_tells_more_than_one_that_bows(before, after, face_apart):
    assert (unlikeness(np.array([[before], [after]])) > 1) == face_apart


def test_the_breadth_of_a_day_is_unknown_if_its_top_is_clipped_or_its_slots_are_few():
    coarse = ideal(3, minutes=180)
    assert breadth(SLOTS, WELL.ac_power) == pytest.approx(0.48, abs=0.03)
    assert np.isnan(breadth(SLOTS, capped(WELL, 0.7, True).ac_power))
    assert np.isnan(breadth(group_of(coarse).slots, coarse.ac_power * np.tile([1, 1, 2.2, 1, 0.9, 2.1, 1, 1], 3)))


def turned(by):
    return times(WELL, np.exp(by * (WELL.time / 3600 % 24 - 12) / 3.5))


def test_a_unit_that_faces_another_way_has_a_family_of_its_own():
    assert group_of(turned(0.2), WELL, WELL).like(0).tolist() == [True, False, False]


def test_units_are_matched_with_a_familys_founder_and_not_with_its_fringe():
    output = np.array([turned(by).ac_power for by in (0, 0.045, 0.09, 0.13)])
    assert families(SLOTS, output, output, WELL.ac_power, [Mount()] * 4).tolist() == [0, 0, 2, 2]


def test_a_unit_that_clips_is_of_the_family_that_faces_its_way():
    assert group_of(capped(WELL, 0.7, True), WELL, WELL).like(0).all()
