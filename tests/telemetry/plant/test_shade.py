"""Which hours are taken as shaded, and how deep the shadow is said to be."""

import pytest

from telemetry import Loss
from telemetry.plant.shade import find_shade
from tests.telemetry.plant.ideal import everywhere, group_of, ideal, times, unlit, when
from tests.telemetry.simulated import energy, judged, losses, on

WELL = unlit(ideal(10))
MORNING = when(WELL, hours=(8, 10))


def shade(readings, peer=WELL, free=None):
    group = group_of(readings, peer, peer)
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
