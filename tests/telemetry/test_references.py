"""What a unit should have given: by a level sensor, by units like it, or by its own past."""

from dataclasses import replace
from datetime import UTC, timedelta

import numpy as np
import pytest

from telemetry import Mount, Site, SiteContext, TrackerAxis, Unit, in_module_plane
from tests.telemetry.readings import only, scaled
from tests.telemetry.simulated import (
    EAST,
    FOR_GOOD,
    KNOWN_SITE,
    NOT_GIVEN,
    SITE,
    SOUTH,
    TRACKER,
    WEST,
    by_day,
    causes,
    energy,
    fleet,
    judged,
    on,
    simulate,
    with_power,
)

YEAR = {"start": on(1, 1), "days": 365, "minutes": 60}
FELL = [("a", "underperformance", "array")]


def monthly_pr(diagnosis):
    return [month.corrected_pr for month in diagnosis.months]


@pytest.mark.parametrize("mount", [SOUTH, WEST, TRACKER], ids=["south", "west", "tracker"])
@pytest.mark.parametrize("is_given", [True, False], ids=["given", "inferred"])
def test_a_level_sensor_is_transposed(mount, is_given):
    diagnosis = judged(simulate(mount, sensor="level", **YEAR), mount=mount if is_given else NOT_GIVEN)
    (summary,) = diagnosis.summaries
    assert (diagnosis.faults, summary.reference) == ([], "level_sensor")
    assert monthly_pr(diagnosis) == pytest.approx([0.92] * 12, abs=0.07)
    assert sum(summary.losses.values()) < 0.002 * sum(month.energy for month in diagnosis.months)
    assert any("the output fits" in note for note in diagnosis.notes) != is_given
    if mount.tracker:
        assert summary.mount.tracker.ground_cover == pytest.approx(0.35, abs=0.051)
    else:
        assert (summary.mount.tilt, summary.mount.azimuth) == pytest.approx((mount.tilt, mount.azimuth), abs=10)


def test_what_is_given_of_a_mount_is_kept():
    readings = simulate(Mount(33, 220), sensor="level")
    assert judged(readings, mount=Mount(tilt=33)).summaries[0].mount == Mount(33, 220)
    assert judged(readings, mount=Mount(35, 215)).summaries[0].mount == Mount(35, 215)
    turning = judged(simulate(TRACKER, sensor="level"), mount=Mount(tracker=TrackerAxis(max_angle=52)))
    assert turning.summaries[0].mount.tracker.max_angle == 52


def test_a_mount_that_is_plainly_wrong_is_set_right_with_a_note():
    diagnosis = judged(simulate(WEST, sensor="level"), mount=EAST)
    assert (diagnosis.faults, diagnosis.summaries[0].mount.azimuth) == ([], pytest.approx(270, abs=10))
    assert "the output fits" in diagnosis.notes[0]


def test_output_that_fits_no_plane_is_not_judged_by_the_sensor():
    readings = simulate(sensor="level")
    noise = np.random.default_rng(0).uniform(0.5, 1, readings.time.size)
    diagnosis = judged(with_power(readings, readings.ac_power * noise))
    assert (diagnosis.faults, diagnosis.summaries[0].reference) == ([], "own_past")
    assert "no plane fits" in diagnosis.notes[0]


@pytest.mark.parametrize("hours", [-1, 0.25, 8])
def test_a_clock_in_the_wrong_zone_does_not_turn_the_plane(hours):
    readings = simulate(sensor="level")
    diagnosis = judged(replace(readings, time=readings.time + 3600 * hours))
    assert (diagnosis.faults, diagnosis.summaries[0].mount.azimuth) == ([], 180)


def test_half_a_day_is_not_taken_for_a_wrong_clock():
    readings = simulate(WEST, sensor="level", days=1, cloudy=0)
    morning = judged(only(readings, slice(0, 52)), mount=WEST)
    assert morning.days[0].corrected_pr == pytest.approx(0.9, abs=0.06)


def test_with_no_latitude_a_level_sensor_shows_only_outages():
    readings = scaled(simulate(Mount(45, 180), sensor="level", **YEAR), 0, on(6, 10, 10), on(6, 10, 14))
    diagnosis = judged(readings, SiteContext())
    assert [fault.kind for fault in diagnosis.faults] == ["outage"]
    assert "latitude" in diagnosis.notes[0]


def test_a_level_sensor_needs_no_site_for_level_modules_or_a_short_log():
    flat = Mount(0, 180)
    assert judged(simulate(flat, sensor="level", **YEAR), SiteContext(), flat).summaries[0].reference == "level_sensor"
    assert judged(simulate(Mount(10, 180), sensor="level"), SiteContext()).summaries[0].reference == "level_sensor"
    assert judged(simulate(WEST, sensor="level"), SiteContext()).summaries[0].reference == "own_past"


@pytest.mark.parametrize("daily", [False, True], ids=["hours", "days"])
def test_a_fall_is_found_against_a_level_sensor(daily):
    healthy = simulate(sensor="level", **YEAR)
    weak = scaled(healthy, 0.8, on(8, 1), FOR_GOOD)
    diagnosis = judged(by_day(weak) if daily else weak, mount=SOUTH)
    (fault,) = (each for each in diagnosis.faults if each.kind != "low_pr")
    assert (fault.cause, fault.over) == ("array", False)
    assert abs(fault.start - on(8, 1)) < timedelta(days=1)
    assert fault.energy_lost == pytest.approx(energy(healthy) - energy(weak), rel=0.25)
    assert judged(by_day(healthy) if daily else healthy, mount=SOUTH).faults == []


def test_a_fall_that_was_mended_ends():
    diagnosis = judged(scaled(simulate(sensor="level"), 0.5, on(6, 10), on(6, 13)), mount=SOUTH)
    (fault,) = (each for each in diagnosis.faults if each.kind != "low_pr")
    assert fault.over
    assert max(abs(fault.start - on(6, 10)), abs(fault.end - on(6, 13))) < timedelta(days=1.5)


def test_a_sensor_in_another_plane_is_transposed_or_withheld():
    readings = simulate(Mount(40, 80), sensor=SOUTH)
    told = judged(readings, SiteContext(SITE, SOUTH), Mount(40, 80))
    assert (told.faults, told.summaries[0].reference) == ([], "other_plane_sensor")
    assert monthly_pr(told) == pytest.approx([0.91], abs=0.04)
    untold = judged(readings)
    assert (untold.faults, untold.summaries[0].reference) == ([], "own_past")
    assert "faces another way" in untold.notes[0]


def test_a_unit_with_a_sensor_of_its_own_is_not_transposed():
    assert judged(simulate(EAST), SiteContext(SITE, SOUTH), EAST).summaries[0].reference == "plane_sensor"


def test_readings_can_be_had_in_the_module_plane():
    unit, readings = Unit("a", mount=SOUTH), simulate(sensor="level", start=on(12, 1))
    lit, notes = in_module_plane({unit: readings}, UTC, KNOWN_SITE)
    assert notes == []
    assert lit[unit].irradiance.sum() == pytest.approx(simulate(start=on(12, 1)).irradiance.sum(), rel=0.1)
    unlit, notes = in_module_plane({unit: simulate(sensor="level", **YEAR)}, UTC, SiteContext())
    assert (unlit[unit].irradiance, unlit[unit].horizontal_irradiance, len(notes)) == (None, None, 1)


@pytest.mark.parametrize("other", [WEST, TRACKER], ids=["west", "tracker"])
def test_units_are_compared_only_with_their_like(other):
    east, others = fleet(2, EAST, sensor=None), fleet(3, other, sensor=None)
    plant = {f"e{name}": each for name, each in east.items()} | others
    diagnosis = judged(plant)
    assert diagnosis.faults == []
    assert min(day.ratio for day in diagnosis.days) > 0.98
    assert causes(judged(plant | {"ea": scaled(east["a"], 0.9, on(6, 1), FOR_GOOD)})) == [("ea", *FELL[0][1:])]


def test_a_unit_that_has_no_like_is_named_and_its_outage_still_found():
    plant = fleet(3, WEST, sensor=None) | {"e": scaled(simulate(EAST, sensor=None), 0, on(6, 9, 11), on(6, 9, 12))}
    diagnosis = judged(plant)
    assert causes(diagnosis) == [("e", "outage", "inverter")]
    assert "e: not compared with other units" in "\n".join(diagnosis.notes)


@pytest.mark.parametrize("is_given", [True, False], ids=["given", "not given"])
def test_another_tilt_is_not_weak_in_winter(is_given):
    how, low = {"sensor": None, "start": on(9, 1), "days": 120}, Mount(20, 180)
    plant = fleet(3, **how) | {"low": simulate(low, **how)}
    assert judged(plant, mount=dict.fromkeys(plant, SOUTH) | {"low": low} if is_given else NOT_GIVEN).faults == []


@pytest.mark.parametrize("start", [on(6, 1), on(6, 12)], ids=["from the start", "later"])
def test_the_best_unit_is_the_reference_when_most_lack_whole_strings(start):
    lacking = {"a": 2, "b": 1, "c": 0, "d": 1, "e": 1}
    plant = {name: scaled(each, 1 - lacking[name] / 20, start, FOR_GOOD) for name, each in fleet(5).items()}
    faults = [fault for fault in judged(plant, strings=20).faults if fault.kind != "low_pr"]
    assert {f.unit: (f.kind, f.count) for f in faults} == {n: ("open_string", c) for n, c in lacking.items() if c}


@pytest.mark.parametrize(
    ("levels", "weak"),
    [((1, 1, 0.9, 0.91, 0.89, 0.9), "cdef"), ((1.1, 1, 1, 1, 1, 1), ""), ((1.2, 1.08, 1, 1, 1, 1), "")],
    ids=["two agree", "one alone", "two differ"],
)
def test_with_no_string_count_the_best_units_must_agree(levels, weak):
    plant = {
        name: with_power(each, each.ac_power * level)
        for (name, each), level in zip(fleet(6, sensor=None).items(), levels, strict=True)
    }
    assert "".join(sorted(fault.unit for fault in judged(plant).faults)) == weak


def test_one_unit_a_little_ahead_does_not_cost_the_others_a_string():
    plant = fleet(5, sensor=None)
    assert judged(plant | {"a": with_power(plant["a"], plant["a"].ac_power * 1.07)}, strings=20).faults == []


def test_two_sizes_with_no_nameplate_are_not_most_units_weak():
    plant = fleet(6, sensor=None)
    larger = {name: with_power(plant[name], plant[name].ac_power * 1.1) for name in "ab"}
    assert judged(plant | larger, peak_power=None).faults == []


@pytest.mark.parametrize("daily", [False, True], ids=["hours", "days"])
@pytest.mark.parametrize("context", [KNOWN_SITE, SiteContext()], ids=["site", "no site"])
def test_a_lone_unit_with_no_sensor_is_judged_by_its_own_seasons(daily, context):
    healthy = simulate(sensor=None, start=on(1, 1), days=730, minutes=60, site=Site(52, 0), cloudy=0.6)
    context, shaped = replace(context, site=context.site and Site(52, 0)), by_day if daily else lambda each: each
    assert judged(shaped(healthy), context).faults == []
    weak = scaled(healthy, 0.37, on(10, 28), FOR_GOOD)
    diagnosis = judged(shaped(weak), context)
    (fault,) = diagnosis.faults
    assert (fault.kind, fault.over, diagnosis.summaries[0].reference) == ("underperformance", False, "own_past")
    assert abs(fault.start - on(10, 28)) <= timedelta(days=3)
    assert fault.energy_lost == pytest.approx(energy(healthy) - energy(weak), rel=0.2)


@pytest.mark.parametrize(
    ("factor", "start", "end"),
    [(0.3, on(2, 1), on(3, 5)), (2, on(6, 2), on(6, 16)), (1.6, on(6, 1), FOR_GOOD), (0.88, on(6, 1), FOR_GOOD)],
    ids=["weeks of snow", "a meter's glitch", "more modules", "too slight to tell"],
)
def test_its_own_past_does_not_accuse_a_unit_lightly(factor, start, end):
    assert judged(by_day(scaled(simulate(sensor=None, **YEAR), factor, start, end))).faults == []


def test_a_long_fall_that_was_mended_is_found_by_the_past():
    (fault,) = judged(by_day(scaled(simulate(sensor=None, **YEAR), 0.5, on(4, 1), on(8, 1)))).faults
    assert (abs(fault.end - on(8, 1)) <= timedelta(days=3), fault.over) == (True, True)
