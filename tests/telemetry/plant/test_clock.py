"""Which days' irradiance is moved to the inverter's time."""

from dataclasses import replace

import numpy as np
import pytest

from telemetry.plant.clock import _best_fitting, _lag, synchronise
from tests.telemetry.plant.ideal import codes, dimmed, ideal, samples_of, times, when
from tests.telemetry.readings import only


def logged(minutes_late, clear=()):
    """The true readings, and those of a weather station that is late by so many minutes on each day."""
    true = ideal(len(minutes_late), minutes=5)
    clouds = np.random.default_rng(0).choice([1, 0.6, 0.3], true.time.size // 3).repeat(3)
    true = dimmed(true, clouds, ~when(true, clear))
    days = zip(true.irradiance.reshape(len(minutes_late), -1), minutes_late, strict=True)
    return true, replace(true, irradiance=np.concatenate([np.roll(day, late // 5) for day, late in days]))


@pytest.mark.parametrize(
    ("minutes_late", "clear"),
    [([60], []), ([60] * 5 + [0] * 4, [5]), ([10] * 4 + [0] + [10] * 4, [5]), ([60] * 3 + [120] * 3, [])],
    ids=["a single day", "a clear day before the clock was set", "a clear day between small offsets", "two offsets"],
)
def test_each_day_gets_the_offset_that_fits_it(minutes_late, clear):
    true, readings = logged(minutes_late, clear)
    moved = synchronise(samples_of(readings))[0].irradiance
    assert np.nan_to_num(moved) == pytest.approx(true.irradiance)


@pytest.mark.filterwarnings("error")
def test_a_day_with_no_power_tells_no_offset():
    true, readings = logged([0, 0])
    samples, faults = synchronise(samples_of(times(readings, 0, when(readings, [2]))))
    assert (samples.irradiance == true.irradiance).all()
    assert faults == []


@pytest.mark.parametrize(("minutes_late", "code"), [(60, "clock_ahead"), (-60, "clock_behind")])
def test_the_finding_says_which_way_the_clock_is_out(minutes_late, code):
    (fault,) = synchronise(samples_of(logged([minutes_late] * 2)[1]))[1]
    assert codes(fault) == [code, "set_clocks"]


@pytest.mark.filterwarnings("error")
def test_a_single_reading_has_no_clock_to_set():
    samples = samples_of(only(ideal(1), slice(48, 49)))
    assert synchronise(samples) == (samples, [])


def test_a_day_between_two_of_one_large_offset_takes_it_though_the_unit_was_down():
    true, readings = logged([60] * 5)
    moved = synchronise(samples_of(times(readings, 0, when(readings, [3]))))[0].irradiance
    assert np.nan_to_num(moved) == pytest.approx(true.irradiance)


def test_light_is_not_moved_out_of_a_gap():
    readings = logged([60] * 2)[1]
    gappy = only(readings, ~when(readings, [1], (12, 13)))
    moved = synchronise(samples_of(gappy))[0].irradiance
    assert np.isnan(moved[when(gappy, [1], (11.25, 11.9))]).all()


def test_edges_that_match_only_by_chance_move_nothing():
    true = ideal(1, minutes=2)
    random = np.random.default_rng(0)
    own, other = random.uniform(0.9, 1, (2, true.time.size))
    samples = samples_of(replace(times(true, own), irradiance=true.irradiance * other))
    assert np.isnan(_lag(samples, slice(None)))


@pytest.mark.parametrize(
    ("late", "scatter", "is_moved"),
    [(12, 0, True), (2, 0.08, False), (48, 0.45, False)],
    ids=["it fits", "it fits hardly better", "nothing fits"],
)
def test_a_day_with_no_edges_takes_an_offset_only_if_that_fits_it_well_and_far_better(late, scatter, is_moved):
    true = ideal(1, minutes=5)
    power = true.ac_power + scatter * 0.8 * true.ac_power.max() * (-1) ** np.arange(true.time.size)
    samples = samples_of(replace(true, ac_power=power + 1e5, irradiance=np.roll(true.irradiance, late)))
    assert bool(_best_fitting(samples, slice(None), np.array([-300.0 * late]))) == is_moved
