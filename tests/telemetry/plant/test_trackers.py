"""Which days a tracker is taken to have stood still on."""

import pytest

from telemetry.plant.trackers import at_best_hours, stuck_spells
from tests.telemetry.plant.ideal import dimmed, everywhere, group_of, ideal, times, when

WELL = ideal(7)
FLAT = WELL.irradiance / 1000  # the share that a tracker gives while it lies flat


def spells(readings, sky=WELL, taken=False):
    """Each one's first and last day, counted from 1, and the hour at which it ends."""
    group = group_of(readings)
    found = stuck_spells(group, 0, sky.ac_power / group.scale[0], everywhere(group) ^ taken)
    return [(spell.start // 96 + 1, spell.stop // 96 + 1, spell.stop % 96 / 4) for spell in found]


def test_a_spell_ends_with_the_good_light_of_its_last_day():
    assert spells(times(WELL, FLAT, when(WELL, [3, 4]))) == [(3, 4, 17.25)]


def test_days_that_another_cause_has_taken_show_no_stuck_tracker():
    days = when(WELL, [3, 4])
    assert spells(times(WELL, FLAT, days), taken=days) == []


def test_a_dull_day_does_not_end_a_spell():
    sky = dimmed(WELL, 0.4, when(WELL, [4, 7]))
    assert [spell[:2] for spell in spells(times(sky, FLAT, when(WELL, [3, 5, 6])), sky)] == [(3, 7)]


@pytest.mark.parametrize(("stuck", "first"), [([2, 3], 1), ([3, 4], 3)], ids=["just before", "before a good day"])
def test_a_low_dull_day_belongs_to_a_spell_unless_a_good_day_lies_between(stuck, first):
    sky = dimmed(WELL, 0.5, when(WELL, [1]))
    assert spells(times(times(sky, 0.1, when(WELL, [1])), FLAT, when(WELL, stuck)), sky)[0][0] == first


def test_a_loss_with_sharp_edges_is_no_stuck_tracker():
    assert spells(times(WELL, 0.4, when(WELL, [3, 4]) & ~when(WELL, hours=(9, 15)))) == []


def test_a_trackers_level_is_not_taken_from_dim_light():
    group = group_of(times(WELL, 1.5, FLAT < 0.4))
    assert at_best_hours(group, 0, FLAT, everywhere(group)) * group.scale[0] == pytest.approx(WELL.ac_power)
