"""What is a stop or a gap, and whether it is over."""

from dataclasses import replace

import numpy as np
import pytest

from telemetry import Cause, Fault, FaultKind
from telemetry.plant.daylight import Daylight
from telemetry.plant.expectation import Expectation
from telemetry.plant.gaps import find_gaps
from telemetry.plant.outages import find_outages
from telemetry.plant.recovery import with_recovery
from tests.telemetry.plant.ideal import codes, dimmed, everywhere, group_of, ideal, times, totals, unlit, when
from tests.telemetry.readings import only
from tests.telemetry.simulated import EAST, energy, on

WELL = ideal(5)
THIRD = when(WELL, [3])


def outages(*plant, excused=False, has_sensor=True, **mounts):
    """The first unit's."""
    group = group_of(*plant, **mounts)
    if not has_sensor:
        group = group.with_weather_of([replace(samples, sensor=None) for samples in group.units])
    daylight, excused = Daylight(group.slots, group.plant), everywhere(group) & excused
    expected = Expectation.of(group, 0, daylight.usual_output(group.slots.start), excused, 0.8)
    return find_outages(group, 0, daylight, expected, excused).faults


def test_power_that_is_logged_too_seldom_to_fill_a_slot_is_no_outage():
    readings = ideal(2, minutes=5)
    assert outages(times(readings, np.nan, np.arange(readings.time.size) % 3 > 0)) == []


@pytest.mark.parametrize(("light", "count"), [(1, 1), (0.1, 0)], ids=["in sun", "in dim light"])
def test_a_late_start_each_day_needs_more_proof_than_one_peer(light, count):
    well = ideal(7)
    early = when(well, hours=(0, 8))
    assert len(outages(times(dimmed(well, light, early), 0, early), well)) == count


def test_missing_days_of_a_dark_season_are_a_gap_in_daily_totals():
    readings = totals(np.repeat([1, 0.15], 20))
    group = group_of(only(readings, ~when(readings, [33, 34, 35])))
    gaps = find_gaps(group, 0, Daylight(group.slots, group.plant), group.units[0].power)
    assert [(gap.start, gap.end) for gap in gaps] == [(on(7, 3), on(7, 6))]


@pytest.mark.filterwarnings("error")
def test_a_single_reading_does_not_show_that_a_fault_is_over():
    readings, fault = ideal(1), Fault(FaultKind.OUTAGE, "a", on(6, 1, 8), on(6, 1, 9), None, None, "")
    assert with_recovery(fault, readings) == replace(fault, over=True)
    assert with_recovery(fault, only(readings, when(readings, hours=(12, 12.25)))) == fault


def gaps(*plant):
    """The first unit's."""
    group = group_of(*plant)
    return list(find_gaps(group, 0, Daylight(group.slots, group.plant), group.units[0].power))


@pytest.mark.parametrize(
    ("well", "days", "told"),
    [
        (ideal(6, minutes=60), [6], ["gap_hours", "silent"]),
        (totals(np.ones(6)), [6], []),
        (totals(np.ones(6)), [5, 6], ["gap_days", "silent"]),
    ],
    ids=["hours", "one total", "two totals"],
)
def test_a_silence_takes_a_day_of_readings_or_two_daily_totals(well, days, told):
    assert [code for gap in gaps(times(well, np.nan, when(well, days)), well) for code in codes(gap)] == told


def test_one_missing_total_while_the_peer_reported_is_no_silence_yet():
    well, dark = totals(np.ones(6)), totals(np.r_[np.ones(5), 0], irradiance=np.r_[np.full(5, 250.0), 0])
    assert [gap.cause for gap in gaps(times(dark, np.nan, when(well, [5, 6])), dark)] == [Cause.LOGGER]


@pytest.mark.parametrize(("usual", "between"), [(1, 0.05), (0.05, 1)], ids=["by habit", "by the light"])
def test_daylight_that_was_logged_parts_two_gaps(usual, between):
    well = ideal(7)
    noon = when(well, hours=(11, 13))
    sky = dimmed(well, np.where(when(well, [4]), between, usual), noon)
    assert len(gaps(times(sky, np.nan, when(well, [4], (9, 15)) & ~noon))) == 2


def test_running_ends_a_stop_even_in_hours_that_are_excused():
    between = when(WELL, [3], (10, 13))
    assert len(outages(times(WELL, 0, when(WELL, [3], (8, 15)) & ~between), excused=between)) == 2


@pytest.mark.filterwarnings("error")
def test_a_healthy_unit_has_no_outage():
    assert outages(WELL) == []


def test_the_sensor_shows_a_late_start_at_hours_in_which_the_unit_never_runs():
    well = ideal(7)
    assert [codes(fault)[1] for fault in outages(times(well, 0, when(well, hours=(0, 9))))] == ["same_times_each_day"]


@pytest.mark.parametrize(
    ("light", "has_sensor", "count"), [(0.3, True, 1), (0.15, True, 0), (0.3, False, 0), (0.5, False, 1)]
)
def test_a_lone_stop_needs_good_sun_and_twice_that_from_a_sensor_in_doubt(light, has_sensor, count):
    assert len(outages(times(dimmed(WELL, light, THIRD), 0, THIRD), has_sensor=has_sensor)) == count


def test_a_daily_total_of_nothing_is_an_outage_in_modest_light():
    (fault,) = outages(totals([1, 1, 0, 1, 1], irradiance=100.0))
    assert codes(fault)[0] == "no_power_days"


def test_habit_proves_no_stop_on_a_day_that_the_peer_shows_to_be_dark():
    dark = unlit(dimmed(WELL, 0.05, THIRD))
    assert outages(times(dark, 0, THIRD), dark) == []


@pytest.mark.parametrize(
    ("plant", "start"), [([WELL], 6.25), ([unlit(WELL)] * 2, 6)], ids=["by the sensor", "by the peer"]
)
def test_a_stop_takes_in_the_dim_hours_beside_it(plant, start):
    (fault,) = outages(times(plant[0], 0, THIRD), *plant[1:])
    assert (fault.start, fault.end) == (on(6, 3, start), on(6, 3, 24 - start))


@pytest.mark.parametrize("has_peers", [False, True], ids=["by the sensor", "by the peer that faces the same way"])
def test_a_stop_on_a_dull_day_costs_only_what_that_day_allowed(has_peers):
    dull = dimmed(WELL, 0.5, THIRD)
    plant = [unlit(dull), unlit(dull), unlit(WELL)] if has_peers else [dull]
    (fault,) = outages(times(plant[0], 0, THIRD), *plant[1:], c=EAST)
    assert fault.energy_lost == pytest.approx(energy(WELL) - energy(dull), rel=0.02)


@pytest.mark.parametrize(("hours", "told"), [((11, 12.25), 1.25), ((0, 24), 12)])
def test_only_a_short_stop_is_told_in_parts_of_an_hour(hours, told):
    (fault,) = outages(times(WELL, 0, when(WELL, [3], hours)))
    assert fault.facts[0].values == {"hours": told}


def test_a_stop_that_the_peer_soon_joins_is_the_grids():
    (fault,) = outages(*(times(WELL, 0, when(WELL, [3], (start, 16))) for start in (8, 9)))
    assert fault.cause is Cause.GRID


@pytest.mark.parametrize(
    ("well", "cause", "told"),
    [(WELL, Cause.INVERTER, ["in_sun"]), (unlit(WELL), None, ["at_usual_hours", "may_be_snow"])],
    ids=["in sun", "by habit"],
)
def test_a_lone_stop_is_laid_to_the_inverter_only_if_the_sun_was_seen(well, cause, told):
    (fault,) = outages(times(well, 0, THIRD))
    assert (fault.cause, codes(fault)[1:]) == (cause, told)
