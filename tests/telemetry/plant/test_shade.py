"""Which hours are taken as shaded, and how deep the shadow is said to be."""

import numpy as np
import pytest

from telemetry import Loss
from telemetry.plant.shade import find_shade
from tests.telemetry.plant.ideal import capped, codes, everywhere, group_of, ideal, times, unlit, when
from tests.telemetry.simulated import TRACKER, energy, judged, losses, on

LIT = ideal(10)
WELL = unlit(LIT)
MORNING = when(WELL, hours=(8, 10))


def shade(readings, peer=WELL, free=None):
    # Trackers are one family, however the shadow bends the day.
    group = group_of(readings, peer, peer, a=TRACKER, b=TRACKER, c=TRACKER)
    return find_shade(group, 0, everywhere(group) if free is None else free)


def test_hours_that_another_cause_has_taken_do_not_hide_a_shadow():
    taken = when(WELL, hours=(14, 15.5))
    assert len(shade(times(WELL, 0.7, MORNING | taken), free=~taken).faults) == 1


def test_a_shadow_of_one_slot_is_left_out_with_its_edges():
    well = unlit(ideal(10, minutes=60))
    found = shade(times(well, 0.6, when(well, hours=(9, 10))), well)
    assert (found.slots == when(well, hours=(8, 11))).all()


@pytest.mark.parametrize(("until", "count"), [(10, 1), (12, 0)])
def test_a_dip_of_half_the_day_is_no_shadow(until, count):
    assert len(shade(times(WELL, 0.6, when(WELL, hours=(0, until)))).faults) == count


def test_a_day_with_no_shadow_counts_neither_for_its_span_nor_for_its_depth():
    (fault,) = shade(times(WELL, 0.6, MORNING & when(WELL, range(2, 10)))).faults
    assert (fault.start, fault.end) == (on(6, 2, 8), on(6, 9, 10))
    assert fault.facts[0].values == {"percent": 40}


def test_a_shadow_of_only_a_few_days_is_charged_to_shade_too():
    shaded = times(WELL, 0.4, when(WELL, [4, 5, 6, 7], (8, 10.5)))
    diagnosis = judged({"a": shaded, "b": WELL, "c": WELL})
    assert losses(diagnosis) == {Loss.SHADE: pytest.approx(energy(WELL) - energy(shaded), rel=0.05)}


def test_a_long_dip_is_another_aspect_though_the_rest_of_the_day_keeps_step():
    assert not shade(times(WELL, 0.6, when(WELL, hours=(6.75, 11.5)))).slots.any()


def test_a_shadow_that_costs_next_to_nothing_takes_no_slots():
    assert not shade(times(WELL, 0.8, when(WELL, hours=(7, 7.25)))).slots.any()


@pytest.mark.parametrize(("light", "count"), [(0.4, 1), (1, 0)], ids=["dull", "bright"])
def test_only_bright_days_without_the_shadow_speak_against_it(light, count):
    spared = when(WELL, [2, 4, 7, 9])
    sky = times(WELL, light, spared)
    assert len(shade(times(sky, 0.6, when(WELL, hours=(9, 10.5)) & ~spared), sky).faults) == count


def test_a_dip_under_passing_clouds_is_no_shadow():
    clouds = times(WELL, np.resize([1, 0.6], MORNING.size), when(WELL, hours=(8.5, 11)))
    assert not shade(times(clouds, 0.6, when(WELL, hours=(9, 10.5))), clouds).slots.any()


def test_the_hours_in_which_a_unit_clips_are_no_part_of_its_shadow():
    found = shade(capped(times(WELL, 0.5, when(WELL, hours=(7, 8.5))), 0.85, True))
    assert (found.slots == when(WELL, hours=(6.75, 8.75))).all()


def test_each_shadow_of_the_day_is_told_with_its_hours():
    (fault,) = shade(times(WELL, 0.6, when(WELL, hours=(8, 9)) | when(WELL, hours=(15, 16)))).faults
    assert codes(fault)[1:3] == ["first_hours", "more_hours"]


@pytest.mark.parametrize(
    ("share", "is_shaded"),
    [
        (np.where(when(LIT, hours=(9, 10)), 0.6, 1), True),
        (np.where(LIT.irradiance < 300, 0.5, 1), False),
        (np.exp(0.05 * (LIT.time / 3600 % 24 - 12)), False),
    ],
    ids=["a shadow", "in low sun", "turned from the sensor"],
)
def test_a_lone_unit_is_shaded_only_in_high_sun_and_if_it_faces_as_its_sensor_does(share, is_shaded):
    group = group_of(times(LIT, share))
    assert find_shade(group, 0, everywhere(group)).slots.any() == is_shaded
