import json
import math
from dataclasses import asdict, replace
from datetime import UTC, datetime

from telemetry import PLANT, Fault, FaultKind
from telemetry.english import ENGLISH, fact
from telemetry.plant.reconcile import merge_shared
from telemetry.results import new_fault

SPAN = datetime(2026, 6, 1, 9, tzinfo=UTC), datetime(2026, 6, 1, 15, tzinfo=UTC)


def stuck(unit, quantity="irradiance", value=512.0):
    return new_fault(FaultKind.SENSOR_FAULT, unit, SPAN, [fact("stuck", quantity=quantity, value=value, hours=6.04)])


def test_clauses_join_into_sentences():
    facts = [fact("behind_peers", ratio=0.804), fact("if_same_size"), fact("cause_snow")]
    assert (
        ENGLISH.say(facts)
        == "It gave 0.80 of what its peers imply, if it is their size. It was freezing: look for snow or ice."
    )


def test_a_figure_is_kept_as_exactly_as_it_is_shown_and_always_fits_json():
    assert fact("behind_peers", ratio=0.804).values == {"ratio": 0.8}
    unknown = fact("in_sun", irradiance=math.nan)
    assert json.loads(json.dumps(asdict(unknown), allow_nan=False))["values"] == {"irradiance": "nan"}


def test_shared_sensor_faults_are_told_by_their_facts_whatever_their_words():
    [shared] = merge_shared([stuck("a"), replace(stuck("b"), detail="Other words.")], units=2)
    assert shared.unit == PLANT
    for other in (stuck("b", quantity="air_temp"), stuck("b", value=300)):
        assert len(merge_shared([stuck("a"), replace(other, detail=stuck("a").detail)], units=2)) == 2


def test_a_fault_equals_one_that_a_program_builds_without_facts():
    built = Fault(
        FaultKind.SENSOR_FAULT, "a", *SPAN, None, None, "irradiance stood at 512 for 6.0 h, and was left out."
    )
    assert {stuck("a")} == {built}
