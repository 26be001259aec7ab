"""Which findings are one fault."""

import pytest

from telemetry import PLANT, Cause, Fault, FaultKind
from telemetry.english import fact
from telemetry.plant.peers import Comparison
from telemetry.plant.reconcile import combine, merge_events, merge_shared
from tests.telemetry.plant.ideal import group_of, ideal, times, unlit, when
from tests.telemetry.simulated import on

WELL = ideal(12, minutes=60)


def fault(first, last, kind=FaultKind.UNDERPERFORMANCE, unit="a", lost=1.0, cause=None, facts=()):
    return Fault(kind, unit, on(6, first), on(6, last + 1), None, lost, "", cause, facts=facts)


@pytest.mark.parametrize("plant", [[WELL], [unlit(WELL)] * 3], ids=["by the sun", "by the peers"])
@pytest.mark.parametrize(("share", "count"), [(0.5, 2), (1, 1)], ids=["deeper", "as deep"])
def test_a_further_drop_within_a_long_weakness_is_a_fault_of_its_own(plant, share, count):
    weak = times(times(plant[0], 0.8, when(WELL, range(3, 13))), share, when(WELL, [6]))
    assert len(combine(Comparison.of(group_of(weak, *plant[1:])), 0, [fault(3, 12)], [fault(6, 6)])) == count


@pytest.mark.parametrize(("by_days", "lost"), [(5.0, 5), (1.0, 2)])
def test_one_loss_takes_the_more_exact_name_and_the_greater_energy(by_days, lost):
    charted = [fault(3, 7), fault(8, 12, FaultKind.OPEN_STRING)]
    combined = combine(Comparison.of(group_of(WELL)), 0, [fault(3, 12, lost=by_days)], charted)
    assert combined == [fault(3, 12, FaultKind.OPEN_STRING, lost=lost)]


@pytest.mark.parametrize(
    ("days", "units"), [([3, 3], [PLANT]), ([3, 8], ["a", "b"]), ([3], ["a"])], ids=["at once", "apart", "a lone unit"]
)
def test_a_gap_is_the_plants_if_several_units_have_it_at_once_however_long_each_says_it_was(days, units):
    gaps = [
        fault(day, day, FaultKind.NO_DATA, unit, facts=(fact("gap_hours", hours=hours),))
        for day, unit, hours in zip(days, "ab", (9, 11), strict=False)
    ]
    assert [each.unit for each in merge_shared(gaps, len(days))] == units


@pytest.mark.parametrize(("cause", "count"), [(Cause.SNOW, 1), (Cause.ARRAY, 2)])
def test_a_loss_of_two_units_in_three_is_one_event_only_if_it_is_snow_or_the_grid(cause, count):
    assert len(merge_events([fault(3, 4, unit=unit, cause=cause) for unit in "ab"], {"a", "b", "c"})) == count


@pytest.mark.parametrize(("losses", "lost"), [([2.0, None], 2), ([None, None], None)])
def test_an_events_energy_is_the_sum_of_what_is_known(losses, lost):
    stops = [fault(3, 3, FaultKind.OUTAGE, unit, each, Cause.GRID) for unit, each in zip("ab", losses, strict=True)]
    assert [each.energy_lost for each in merge_events(stops, {"a", "b"})] == [lost]


def test_findings_of_different_kinds_are_never_one_event():
    found = [fault(3, 3, FaultKind.OUTAGE, cause=Cause.SNOW), fault(3, 3, unit="b", cause=Cause.SNOW)]
    assert merge_events(found, {"a", "b"}) == found
