"""Which samples a unit's health is learned from, and what is taken from its description."""

from dataclasses import replace

import numpy as np
import pytest

from telemetry import Limits, Unit
from telemetry.residuals.health import at_best_level
from telemetry.residuals.measurements import Measurements, clipping
from telemetry.residuals.model import as_modelled
from tests.telemetry.residuals.plants import SANDIA_MODULE, check, during, injected, named, simulated, sized

UNIT = sized(5)


@pytest.fixture(scope="module")
def week():
    return simulated(days=7, minutes=15)


def test_a_baseline_with_no_sun_is_not_learned_from(week):
    (note,) = check(UNIT, week, healthy=during(week, 0, 5)).notes
    assert "the baseline period has too few samples" in note


def test_samples_that_are_left_out_of_a_baseline_are_not_learned_from(week):
    baseline, left_out = during(week, 0, 96), during(week, 0, 72)
    spoiled = injected(week, 0, 72, current=0.5)
    found, clean = (check(UNIT, each, healthy=baseline, left_out=left_out).calibration for each in (spoiled, week))
    assert found.channels == clean.channels


def test_a_dip_like_one_in_the_baseline_is_no_fault(week):
    dipping = injected(injected(week, 24, 48, current=0.88), 120, 144, current=0.88)
    assert len(named(UNIT, dipping)) == 2
    assert named(UNIT, dipping, healthy=during(week, 0, 96)) == []


@pytest.mark.parametrize(
    ("opening", "is_rest_healthy"),
    [(np.full(20, 1.2), False), (np.linspace(1.1, 1.4, 20), True), (np.full(8, 1.2), True), (np.full(20, 1.06), True)],
    ids=["steady", "unsteady", "brief", "hardly higher"],
)
def test_the_first_days_set_the_healthy_level_only_if_they_are_plainly_better(opening, is_rest_healthy):
    ratio = np.append(opening, np.ones(200))
    time = 3600.0 * np.append(np.arange(opening.size), 48 + np.arange(200))
    samples = Measurements(time, np.full(time.size, 800.0), np.full(time.size, 25.0), {})
    assert at_best_level(samples, ratio, ratio > 0, 0.05)[-100:].all() == is_rest_healthy


@pytest.mark.parametrize(
    ("before", "sun", "temperature", "is_fit"),
    [(800, 800, 40, True), (800, 800, np.nan, False), (500, 800, 40, False), (300, 300, 40, False)],
    ids=["fit", "no temperature", "a cloud's edge", "dim"],
)
def test_a_sample_is_judged_in_strong_steady_sun_and_at_a_known_temperature(before, sun, temperature, is_fit):
    samples = Measurements(np.array([0.0, 300]), np.array([before, sun]), np.full(2, temperature), {})
    assert samples.in_steady_sun(Limits())[1] == is_fit


def test_a_unit_that_gives_nothing_does_not_clip(week):
    assert not clipping(injected(week, current=0)).any()


@pytest.mark.parametrize(("modules", "strings"), [(60, 5), (64, None)])
def test_the_nameplate_gives_the_strings_only_if_they_come_out_whole(modules, strings):
    unit = Unit("a", modules * SANDIA_MODULE.v_mp * SANDIA_MODULE.i_mp, SANDIA_MODULE, modules_in_series=12)
    assert as_modelled(unit)[0].strings == strings


@pytest.mark.parametrize(("has_ac", "faults"), [(False, [("open_string", 5)]), (True, [])], ids=["input", "inverter"])
def test_no_voltage_and_no_current_is_an_input_cut_off_but_an_inverters_outage(week, has_ac, faults):
    dead = injected(week, 96, 120, voltage=0, current=0)
    assert named(UNIT, dead if has_ac else replace(dead, ac_power=None)) == faults
