"""One fault is one finding: the rules that join what several checks or units saw."""

from datetime import UTC

import pytest

from telemetry import Cause, Fault, FaultKind, Unit
from telemetry.plant.group import UnitGroup
from telemetry.plant.peers import Comparison
from telemetry.plant.reconcile import combine, fold_inputs, merge_events, merge_shared
from telemetry.samples import prepare
from tests.telemetry.readings import scaled
from tests.telemetry.simulated import fleet, on

LOW, OPEN, SHORTED = FaultKind.UNDERPERFORMANCE, FaultKind.OPEN_STRING, FaultKind.SHORTED_MODULES
OUT, SHADED, GAP = FaultKind.OUTAGE, FaultKind.SHADING, FaultKind.NO_DATA


def fault(kind, first, last, unit="a", cause=None, count=None):
    return Fault(kind, unit, on(6, first), on(6, last), count, 1.0, "", cause)


def spans(faults):
    return sorted((each.units or each.unit, each.kind, each.start.day, each.end.day) for each in faults)


@pytest.mark.parametrize(
    ("charted", "left"),
    [
        ([fault(OPEN, 9, 12)], [(OPEN, 9, 20)]),
        ([fault(LOW, 2, 4)], [(LOW, 2, 4), (LOW, 10, 20)]),
        ([fault(LOW, 22, 24)], [(LOW, 10, 20), (LOW, 22, 24)]),
        ([fault(SHADED, 11, 12)], [(SHADED, 11, 12), (LOW, 10, 20)]),
        ([fault(LOW, 15, 16)], [(LOW, 10, 20), (LOW, 15, 16)]),
        ([fault(LOW, 15, 21)], [(LOW, 10, 21)]),
        ([fault(OPEN, 10, 12), fault(SHORTED, 12, 14)], [(OPEN, 10, 12), (SHORTED, 12, 14)]),
        (
            [fault(LOW, 2, 4), fault(OPEN, 10, 12), fault(SHORTED, 12, 14)],
            [(OPEN, 10, 12), (SHORTED, 12, 14), (LOW, 2, 4)],
        ),
    ],
    ids=["named", "before", "after", "another kind", "a further drop", "too long for that", "two names", "and before"],
)
def test_a_chart_and_the_days_agree_on_one_loss(charted, left):
    plant = fleet(3, cloudy=0)
    plant["a"] = scaled(scaled(plant["a"], 0.9, on(6, 10), on(6, 20)), 0.3, on(6, 15), on(6, 16))
    plant["a"] = scaled(plant["a"], 0.3, on(6, 20), on(6, 21))
    comparison = Comparison.of(UnitGroup.of([prepare(Unit(name), each, UTC) for name, each in plant.items()]))
    assert [span[1:] for span in spans(combine(comparison, 0, [fault(LOW, 10, 20)], charted))] == left


@pytest.mark.parametrize(
    ("own", "inputs", "left"),
    [
        (LOW, [LOW, LOW], ["a"]),
        (LOW, [LOW, None], ["a/dc0"]),
        (LOW, [OPEN, OPEN], ["a/dc0", "a/dc1"]),
        (LOW, [OUT, None], ["a/dc0"]),
        (OUT, [OUT, OUT], ["a"]),
        (OUT, [LOW, None], ["a", "a/dc0"]),
        (LOW, [SHADED, None], ["a", "a/dc0"]),
    ],
)
def test_a_loss_is_the_inputs_only_where_they_tell_more(own, inputs, left):
    faults = [fault(own, 10, 20), *(fault(kind, 10, 20, f"a/dc{n}") for n, kind in enumerate(inputs) if kind)]
    assert [each.unit for each in fold_inputs(faults, ["a", "a/dc0", "a/dc1"])] == left


def test_an_inputs_fault_at_another_time_is_its_own():
    assert len(fold_inputs([fault(OUT, 10, 12), fault(OUT, 11, 20, "a/dc0")], ["a", "a/dc0"])) == 2


@pytest.mark.parametrize(
    ("first", "second", "is_one"),
    [
        (fault(OUT, 10, 11, "a", Cause.GRID), fault(OUT, 10, 14, "b", Cause.GRID), True),
        (fault(LOW, 10, 11, "a", Cause.SNOW), fault(LOW, 10, 14, "b", Cause.SNOW), True),
        (fault(LOW, 10, 20, "a"), fault(LOW, 10, 20, "b"), True),
        (fault(OUT, 10, 11, "a", Cause.GRID), fault(OUT, 12, 14, "b", Cause.GRID), False),
        (fault(OUT, 10, 12, "a", Cause.GRID), fault(OUT, 11, 14, "a", Cause.GRID), False),
        (fault(OUT, 10, 12, "a", Cause.GRID), fault(OUT, 10, 12, "a/dc1", Cause.GRID), False),
        (fault(OUT, 10, 12, "a", Cause.INVERTER), fault(OUT, 10, 12, "b", Cause.INVERTER), False),
        (fault(LOW, 10, 20, "a", Cause.SNOW), fault(LOW, 10, 20, "b"), False),
        (fault(LOW, 10, 20, "a"), fault(LOW, 14, 20, "b"), False),
        (fault(LOW, 10, 20, "a"), fault(LOW, 10, 16, "b"), False),
    ],
)
def test_units_share_an_event_only_if_it_is_the_same_in_kind_and_time(first, second, is_one):
    assert len(merge_events([first, second], {"a", "b"})) == 2 - is_one


@pytest.mark.parametrize(("kind", "left"), [(FaultKind.SENSOR_FAULT, ["plant"]), (GAP, ["a", "b"])])
def test_a_sensor_that_most_units_doubt_is_the_plants_but_a_gap_must_be_in_all(kind, left):
    assert [each.unit for each in merge_shared([fault(kind, 10, 12, unit) for unit in "ab"], 3)] == left
