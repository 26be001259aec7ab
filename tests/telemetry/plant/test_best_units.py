"""What a healthy peer is taken to have given."""

import numpy as np
import pytest

from telemetry.plant.best_units import BestUnits
from telemetry.plant.peers import Comparison
from tests.telemetry.plant.ideal import group_of, ideal, times, when

WELL = ideal(5, minutes=60)
NOON = when(WELL, [3], (12, 13))


def best_of(*shares, taken=False, **described):
    """With the share that the last unit should have given at noon. The first one is halved in its `taken` slots."""
    plant = [times(WELL, share) for share in shares]
    group = group_of(times(plant[0], 0.5, taken), *plant[1:], **described)
    free = np.ones(group.output.shape, bool)
    free[0] = np.logical_not(taken)
    best = BestUnits.of(Comparison.of(group), free)
    return best, (best.healthy[-1] * group.scale[-1])[NOON].item() / WELL.ac_power[NOON].item()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shares", [[1], [1, 1, 1, 0.5]], ids=["alone", "smaller"])
def test_a_unit_of_unknown_size_has_no_healthy_peer(shares):
    assert np.isnan(best_of(*shares, peak_power=None)[1])


def test_a_slot_that_a_cause_has_taken_shows_no_healthy_output():
    assert best_of(1, 1, 1, taken=NOON)[1] == pytest.approx(1)


def test_slots_that_a_cause_has_taken_do_not_lower_the_best_unit():
    assert best_of(1, 0.9, 0.9, 0.9, strings=10, taken=when(WELL, hours=(13, 14)))[1] == pytest.approx(1)


@pytest.mark.parametrize(
    ("shares", "strings", "is_counted"),
    [([1, 0.9, 0.9], 10, True), ([1, 0.9], 10, False), ([1, 0.9, 0.9], 40, False)],
    ids=["three units", "two units", "too many strings"],
)
def test_whole_strings_point_to_the_best_unit_only_among_three_that_have_few(shares, strings, is_counted):
    assert best_of(*shares, strings=strings)[0].by_strings.any() == is_counted


@pytest.mark.parametrize(("ahead", "expected"), [(1.1, 1.1), (1.03, 1)])
def test_the_best_two_are_the_reference_only_if_they_are_far_ahead(ahead, expected):
    assert best_of(ahead, ahead, 1, 1, 1, 1)[1] == pytest.approx(expected)
