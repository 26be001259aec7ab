"""The signs by which a loss gets its cause, a chart's alarm is doubted, and a reading is distrusted."""

from dataclasses import replace
from datetime import UTC

import numpy as np
import pytest

from telemetry import Cause, Fault, FaultKind, Mount, Readings, Status, Unit
from telemetry.plant.causes import likely_cause
from telemetry.plant.charted import confirm
from telemetry.plant.peers import Comparison
from telemetry.plant.plausibility import doubt_about_hours
from telemetry.plant.reconcile import merge_events
from telemetry.samples import prepare
from tests.telemetry.readings import between, scaled
from tests.telemetry.simulated import CLEAR, PEAK, SITE, fleet, grouped, hours, judged, on, simulate, with_power

LOW, OPEN = FaultKind.UNDERPERFORMANCE, FaultKind.OPEN_STRING


def cause_of(spoil, first=on(6, 10), last=on(6, 20)):  # noqa: B008
    healthy = simulate(**CLEAR)
    factor = np.where(between(healthy, first, last), spoil(hours(healthy), healthy.time // 86400), 1)
    group = grouped({"a": with_power(healthy, healthy.ac_power * factor), "b": healthy})
    expected = healthy.ac_power / group.scale[0]
    return likely_cause(group, 0, expected, group.slots.between(first, last))


def test_a_cause_needs_a_loss_and_an_hour_of_it():
    assert cause_of(lambda *_: 0.7) is Cause.ARRAY
    assert cause_of(lambda *_: 1.1) is None
    assert cause_of(lambda *_: 0.7, on(6, 10, 9), on(6, 10, 9.5)) is None


def test_flat_power_in_flat_light_is_no_limit():
    assert cause_of(lambda *_: 0.7, on(6, 10, 11.5), on(6, 10, 12.75)) is Cause.ARRAY


def test_shade_returns_on_three_days_and_on_most():
    def morning(days):
        return lambda hour, day: np.where((hour > 8) & (hour < 11) & (day % 10 < days), 0.6, 1)

    assert cause_of(morning(10)) is Cause.SHADE
    assert cause_of(morning(10), last=on(6, 12)) is None
    assert cause_of(morning(6)) is None


def verdict(kind, depth, days, count=1, length=30, dirt=1.0):
    """What becomes of a chart's alarm on one unit."""
    start, end = on(6, 5), on(6, 5 + days)
    plant = fleet(count, days=length, **CLEAR)
    group = grouped(plant | {"a": scaled(plant["a"], depth, start, end)})
    clean = np.where(between(plant["a"], start, end), dirt, 1)
    standing, dips = confirm(Comparison.of(group), 0, [Fault(kind, "a", start, end, None, 1.0, "")], clean, clean > 0)
    return "stands" if standing else "dip" if dips else "dirt"


@pytest.mark.parametrize(
    ("alarm", "expected"),
    [
        ((LOW, 0.88, 1, 5), "dip"),
        ((LOW, 0.88, 4, 5), "stands"),
        ((OPEN, 0.88, 1, 5), "stands"),
        ((LOW, 0.93, 5, 1, 100), "dip"),
        ((LOW, 0.93, 20, 1, 100), "stands"),
        ((LOW, 0.85, 5, 1, 100), "stands"),
        ((LOW, 0.85, 5, 1, 30, 0.86), "dirt"),
        ((LOW, 0.85, 5, 1, 30, 0.99), "stands"),
        ((OPEN, 0.85, 5, 1, 30, 0.86), "stands"),
    ],
)
def test_only_a_slight_and_passing_alarm_or_one_of_dirt_is_no_finding(alarm, expected):
    assert verdict(*alarm) == expected


@pytest.mark.parametrize(
    ("shift", "site", "is_doubted"),
    [(0, None, False), (6, None, True), (-6, None, True), (0, SITE, False), (5, SITE, True)],
)
def test_energy_at_night_is_doubted(shift, site, is_doubted):
    readings = simulate(days=3, **CLEAR)
    late = prepare(Unit("a"), replace(readings, time=readings.time + 3600 * 1.25 * shift), UTC)
    assert bool(doubt_about_hours(late, site)) == is_doubted


@pytest.mark.parametrize("step", [86_400, 60], ids=["daily totals", "a few minutes"])
def test_the_hours_of_totals_or_of_a_scrap_are_not_doubted(step):
    assert (
        doubt_about_hours(prepare(Unit("a"), Readings(np.arange(9.0) * step, ac_power=np.ones(9)), UTC), None) is None
    )


@pytest.mark.parametrize(
    ("column", "held", "free"), [("power_limit_share", 0.3, 1), ("status", Status.LIMITED, np.nan)]
)
def test_power_that_stands_still_under_a_stated_limit_is_no_stuck_meter(column, held, free):
    readings = simulate(sensor=None, **CLEAR)
    limited = between(readings, on(6, 9, 10), on(6, 9, 14.5))
    readings = with_power(readings, np.where(limited, 0.3 * PEAK, readings.ac_power))
    assert judged(replace(readings, **{column: np.where(limited, float(held), free)})).faults == []


def test_daily_totals_that_repeat_are_no_stuck_meter():
    totals = np.r_[np.linspace(90, 110, 20), [95] * 10, np.linspace(110, 90, 20)]
    assert judged(Readings(on(6, 1).timestamp() + 86_400 * np.arange(50), ac_power=totals)).faults == []


def test_a_flat_roof_needs_no_azimuth():
    diagnosis = judged(simulate(Mount(0, 180), sensor="level", days=60), mount=Mount(0))
    assert not any("fits" in note for note in diagnosis.notes)


def test_faults_of_two_kinds_are_not_one_event():
    faults = [
        Fault(kind, unit, on(6, 5), on(6, 9), None, 1.0, "") for kind, unit in ((LOW, "a"), (FaultKind.OUTAGE, "b"))
    ]
    assert len(merge_events(faults, ["a", "b"])) == 2
