"""What counts as evidence of a stop, a gap, a limit or a shadow, and what does not."""

from dataclasses import replace
from datetime import UTC

import numpy as np
import pytest

from telemetry import Readings, Status, Unit, diagnose
from telemetry.plant.excuses import told_limits
from telemetry.plant.limits import held_slots, own_cause
from telemetry.plant.shade import find_shade
from telemetry.plant.trackers import at_best_hours, stuck_spells
from tests.telemetry.readings import between, only, scaled
from tests.telemetry.simulated import (
    CLEAR,
    FOR_GOOD,
    PEAK,
    TRACKER,
    by_day,
    causes,
    energy,
    fleet,
    grouped,
    held,
    hours,
    judged,
    losses,
    on,
    on_days,
    simulate,
    with_power,
)


def beside_a_healthy_twin(spoil, *mount, **how):
    """The group, the output that the first unit should have given, and a mask of all slots."""
    healthy = simulate(*mount, **CLEAR | how)
    group = grouped({"a": spoil(healthy), "b": healthy})
    return group, healthy.ac_power / group.scale[0], np.ones(healthy.time.size, bool)


def test_a_status_that_names_the_limit_also_tells_when_there_was_none():
    readings = simulate(**CLEAR)
    is_limited = on_days(readings, 5)
    ((limited, free),) = told_limits(
        grouped({"a": replace(readings, status=np.where(is_limited, Status.LIMITED, np.nan))})
    )
    assert (limited.tolist(), free.tolist()) == (is_limited.tolist(), (~is_limited).tolist())


def test_ceilings_that_change_from_day_to_day_are_not_the_units_own():
    def ceilings(low, high):
        return lambda each: held(held(each, range(10, 31, 2), low), range(11, 31, 2), high)

    for spoil, cause in ((ceilings(0.4, 0.4), "power_limit"), (ceilings(0.3, 0.5), None)):
        group, expected, every = beside_a_healthy_twin(spoil)
        assert own_cause(group, 0, expected, held_slots(group, 0, expected, every)) == cause


def test_a_ceiling_under_broken_cloud_loses_all_that_lies_over_it():
    plant = fleet(3, cloudy=0.7)
    capped = held(plant["a"], range(10, 20), 0.35)
    assert losses(judged(plant | {"a": capped}))["unexplained"] == pytest.approx(
        energy(plant["a"]) - energy(capped), rel=0.1
    )


def test_two_spells_under_a_ceiling_are_two_findings_with_their_own_days():
    plant = fleet(3, days=60, **CLEAR)
    faults = judged(plant | {"a": held(plant["a"], [5, 6, 7, 50, 51, 52], 0.35)}).faults
    assert [(fault.end - fault.start).days for fault in faults if fault.cause == "power_limit"] == [2, 2]


def test_snow_is_not_looked_for_with_no_thermometer():
    assert "snow" not in judged(replace(simulate(), air_temp=None, module_temp=None)).summaries[0].losses


def test_an_outage_in_daily_totals_is_told_in_days():
    plant = {name: by_day(each) for name, each in fleet(3).items()}
    (outage,) = (
        f for f in judged(plant | {"a": scaled(plant["a"], 0, on(6, 10), on(6, 12))}).faults if f.kind == "outage"
    )
    assert "2 d " in outage.detail


def test_a_gap_does_not_count_as_time_in_which_the_unit_ran():
    stopped = scaled(simulate(days=10, **CLEAR), 0, on(6, 2), on(6, 3))
    assert judged(scaled(stopped, np.nan, on(6, 4), on(6, 9))).summaries[0].availability == pytest.approx(0.8, abs=0.02)


def test_a_logger_that_sleeps_from_early_evening_to_late_morning_misses_no_night():
    readings = simulate(sensor=None, **CLEAR)
    assert judged(only(readings, (hours(readings) >= 8) & (hours(readings) < 16))).faults == []


def test_a_short_gap_at_dusk_is_no_missing_daylight():
    readings = simulate(**CLEAR)
    assert judged(only(readings, ~between(readings, on(6, 9, 19.5), on(6, 9, 22)))).faults == []


def test_an_input_that_stops_reporting_is_no_silent_inverter():
    plant = {
        f"a/dc{n}": replace(each, ac_power=None, dc_power=each.ac_power) for n, each in enumerate(fleet(3).values())
    }
    plant["a/dc0"] = only(plant["a/dc0"], plant["a/dc0"].time < on(6, 20).timestamp())
    assert [fault.cause for fault in diagnose({Unit(n): each for n, each in plant.items()}, UTC).faults] == ["logger"]


def dimmed(share, first, last):
    return lambda each: with_power(
        each, each.ac_power * np.where((hours(each) >= first) & (hours(each) < last), share, 1)
    )


def test_a_shadow_takes_the_slots_at_its_edges_too():
    group, _, every = beside_a_healthy_twin(dimmed(0.5, 9, 10))
    assert find_shade(group, 0, every).slots[15 * 96 : 16 * 96].nonzero()[0].tolist() == list(range(35, 41))


def test_flat_power_at_each_noon_is_no_shadow():
    group, _, every = beside_a_healthy_twin(lambda each: held(each, range(12, 25), 0.62))
    assert find_shade(group, 0, every).faults == []


@pytest.mark.parametrize(
    "factor",
    [lambda hour: 1.35 - 0.015 * (hour - 12) ** 2, lambda hour: 1 - 0.0055 * (hour - 12) ** 2],
    ids=["no energy lost", "shallow"],
)
def test_a_narrow_day_is_no_stuck_tracker_unless_it_loses_much(factor):
    def spoil(each):
        return with_power(each, each.ac_power * np.where(on_days(each, 16, 17), factor(hours(each)).clip(0.3), 1))

    group, expected, every = beside_a_healthy_twin(spoil, TRACKER)
    assert not list(stuck_spells(group, 0, expected, every))


def test_a_trackers_level_is_learned_only_from_usable_slots():
    group, expected, every = beside_a_healthy_twin(lambda each: scaled(each, 0.5, on(6, 3), FOR_GOOD), TRACKER)
    assert at_best_hours(group, 0, expected, every & (group.slots.day < 2)) == pytest.approx(expected, rel=0.03)


def test_a_weak_unit_of_known_size_is_not_doubted_for_its_size():
    plant = fleet(4)
    faults = judged(plant | {"a": scaled(plant["a"], 0.88, on(6, 1), FOR_GOOD)}).faults
    assert ["their size" in fault.detail for fault in faults if fault.kind == "underperformance"] == [False]


def test_monthly_totals_give_no_rate_of_ageing_and_no_fall_against_the_seasons():
    months = np.array([on(1 + n % 12, 1, year=2020 + n // 12).timestamp() for n in range(48)])
    seasons = 1 + 0.4 * np.sin(np.arange(48) * np.pi / 6)
    diagnosis = judged(Readings(months, ac_power=0.15 * PEAK * seasons, irradiance=160 * seasons))
    assert (causes(diagnosis), diagnosis.summaries[0].degradation_per_year) == ([], None)
