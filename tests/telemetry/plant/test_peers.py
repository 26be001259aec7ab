"""Which units are taken to be of one size, and what is said of those that differ."""

import numpy as np
import pytest

from telemetry.plant.peers import Comparison
from tests.telemetry.plant.ideal import group_of, ideal, times, when
from tests.telemetry.simulated import EAST, PEAK, TRACKER

WELL = ideal(3, minutes=60)
MORNING = when(WELL, hours=(0, 12))
OTHER_CLOUDS = np.random.default_rng(0).uniform(0.1, 1, MORNING.size)


def compared(*shares, **described):
    return Comparison.of(group_of(*(times(WELL, share) for share in shares), **described))


@pytest.mark.parametrize(("peak_power", "size"), [(PEAK, PEAK), (None, 1)])
def test_units_are_sized_by_their_nameplates_if_they_have_them(peak_power, size):
    assert (compared(1, 1, peak_power=peak_power).sizes == size).all()


@pytest.mark.parametrize(
    ("shares", "is_known"),
    [([0.9, 1, 1, 1], True), ([1.3, 1, 1, 1], False), ([0.9, 1, 1], False), ([1, 1], True)],
    ids=["a little weak", "larger", "too few alike", "two alike"],
)
def test_with_no_nameplate_a_unit_is_of_the_usual_size_if_it_is_alike_or_near_three_that_are(shares, is_known):
    assert np.isfinite(compared(*shares, peak_power=None).standing[0]) == is_known


def test_slots_that_are_left_out_do_not_lower_a_units_ratio():
    comparison = compared(np.where(when(WELL, [2], (9, 11)), 0.5, 1), 1)
    left_out = np.array([when(WELL, [2], (9, 11)), np.zeros(MORNING.size, bool)])
    assert comparison.ratios(slice(None), left_out) == pytest.approx([1, 1])


def test_a_lone_unit_has_no_ratio_and_no_fit():
    alone = compared(1)
    assert np.isnan(alone.ratios(slice(None), np.zeros((1, MORNING.size), bool))).all()
    assert alone.fits() == []


def test_a_unit_is_fitted_to_its_family_over_the_slots_that_it_logged():
    fit = compared(np.where(when(WELL, [2]), np.nan, 1), 1, OTHER_CLOUDS, c=EAST).fits()[0]
    assert (fit.correlation, fit.slope) == pytest.approx((1, 1), abs=0.01)


@pytest.mark.parametrize(
    ("share", "peak_power", "said"),
    [(0.5, None, ["gives"]), (0.5, PEAK, []), (2, None, []), (np.where(when(WELL, [2]), 0.1, 1), PEAK, ["follows"])],
    ids=["smaller or weak", "known to be weak", "larger", "out of step"],
)
def test_a_note_tells_of_a_unit_that_cannot_be_judged_by_its_peers(share, peak_power, said):
    comparison = compared(share, 1, 1, 1, peak_power=peak_power)
    assert [note.text.split()[0] for note in comparison.notes(comparison.fits())] == said


def test_a_unit_follows_its_peers_if_it_does_so_in_the_slots_that_count():
    comparison = compared(np.where(when(WELL, hours=(11, 13)), 0.3, 1), 1, a=TRACKER, b=TRACKER)
    assert not comparison.follows_peers(0, when(WELL))
    assert comparison.follows_peers(0, ~when(WELL, hours=(11, 13)))


@pytest.mark.parametrize(("best", "ratio"), [(1.03, 1), (1.25, 0.9)])
def test_a_unit_is_set_against_the_median_of_the_others_unless_some_did_far_better(best, ratio):
    comparison = compared(1, 1, 1, np.where(when(WELL, [3]), best, 1))
    assert comparison.against_others(0, slice(48, 72)) == pytest.approx(ratio)
