"""Each rule that names an episode, or tells a standing loss, on both sides of its limit."""

from dataclasses import replace

import numpy as np
import pytest

from telemetry import Unit
from telemetry.residuals.calibration import Channel
from telemetry.residuals.chart import ChartSample, Episode, EwmaChart, Spread
from telemetry.residuals.health import standing_losses
from telemetry.residuals.inverter import fit_inverter
from telemetry.residuals.measurements import Quantity, Thermometer
from telemetry.residuals.naming import alarm_limit, name
from tests.telemetry.residuals.plants import check, during, injected, simulated, sized

POWER, VOLTAGE, CURRENT = Quantity.POWER, Quantity.VOLTAGE, Quantity.CURRENT
CHANNELS = {POWER: Channel(None, 0.05), VOLTAGE: Channel(None, 0.02), CURRENT: Channel(None, 0.03)}
BARE, TWELVE, TEN_STRINGS = Unit("a"), Unit("a", modules_in_series=12), Unit("a", strings=10)


def episode(*percents, companion=0.0, hours=3.0, before=0.0, is_flat=False):
    power, expected = Spread(10, 100, 0 if is_flat else 1000), Spread(10, 100, 1000)
    depths = dict.fromkeys(percents, 1.0)
    return Episode(0, 1, 0, before, 100, hours, True, depths, {}, power, expected, Spread(10, companion))


@pytest.mark.parametrize(
    ("quantity", "seen", "unit", "kind"),
    [
        (POWER, episode(50, companion=1, is_flat=True), BARE, None),
        (POWER, episode(98, companion=1, is_flat=True), BARE, "underperformance"),
        (POWER, episode(3, companion=1), BARE, None),
        (VOLTAGE, episode(10, companion=0.1), BARE, None),
        (VOLTAGE, episode(10), BARE, "shorted_modules"),
        (VOLTAGE, episode(8), TWELVE, "shorted_modules"),
        (VOLTAGE, episode(5), TWELVE, "shading"),
        (VOLTAGE, episode(8, 16, 24), TWELVE, "shading"),
        (VOLTAGE, episode(8, 16, 24, hours=12), TWELVE, "shorted_modules"),
        (CURRENT, episode(25), BARE, "open_string"),
        (CURRENT, episode(10), BARE, "underperformance"),
        (CURRENT, episode(20, 30, 40), BARE, "underperformance"),
        (CURRENT, episode(20, 30, 40, companion=-0.1), BARE, "shading"),
        (CURRENT, episode(20, 30, 40, companion=-0.1, hours=12), BARE, "underperformance"),
        (CURRENT, episode(10), TEN_STRINGS, "open_string"),
        (CURRENT, episode(10, before=-0.06), TEN_STRINGS, "underperformance"),
        (CURRENT, episode(20, before=-0.1), TEN_STRINGS, "open_string"),
        (CURRENT, episode(25), TEN_STRINGS, "underperformance"),
        (CURRENT, episode(2), Unit("a", strings=20), "underperformance"),
    ],
)
def test_an_episode_is_named_by_its_signature(quantity, seen, unit, kind):
    named = name(quantity, seen, unit, CHANNELS)
    assert (named and named.kind) == kind


def test_low_voltage_is_named_where_current_is_not_charted():
    assert name(VOLTAGE, episode(10, companion=-0.2), BARE, {VOLTAGE: CHANNELS[VOLTAGE]}).kind == "shorted_modules"


@pytest.mark.parametrize(("count", "minutes", "is_alarm"), [(1, 600, False), (12, 0.1, False), (12, 60, True)])
def test_an_alarm_needs_both_samples_and_time(count, minutes, is_alarm):
    lasted = replace(episode(30, hours=count * minutes / 60), power=Spread(count, 100, 0))
    assert bool(EwmaChart(0.2, 0.05, -0.3, lasted).alarm) == is_alarm


def test_a_pause_within_an_episode_does_not_count_for_its_hours():
    paused, low = episode(30, hours=0), ChartSample(901, 0.25, 70, 100, 0)
    paused.pause(low, 0)
    paused.extend(low, -0.3, 0)
    assert paused.hours == 0.25


@pytest.mark.parametrize(
    ("unit", "levels", "losses"),
    [
        (sized(series=60), {VOLTAGE: 0.94}, {}),
        (sized(series=12), {VOLTAGE: 0.94}, {VOLTAGE: 1 / 12, POWER: 1 / 12}),
        (sized(strings=20), {CURRENT: 0.92}, {}),
        (sized(strings=2), {CURRENT: 0.48}, {CURRENT: 0.5, POWER: 0.5}),
        (sized(strings=2), {CURRENT: 0.62}, {CURRENT: 0.36, POWER: 0.36}),
    ],
)
def test_a_standing_loss_is_whole_modules_or_strings_only_where_it_fits_them(unit, levels, losses):
    assert standing_losses(unit, levels, Thermometer.MODULE) == pytest.approx(losses, abs=0.02)


def test_the_inverters_model_needs_enough_samples_and_real_losses():
    readings = simulated(days=2)
    every, dc = np.ones(readings.time.size, bool), readings.dc_voltage * readings.dc_current
    assert fit_inverter(readings, every)
    assert fit_inverter(readings, during(readings, 12, 12.3)) is None
    assert fit_inverter(replace(readings, ac_power=dc - 400 + 0.1 * readings.dc_current**2), every) is None
    assert fit_inverter(replace(readings, ac_power=dc + 40 - 0.5 * readings.dc_current**2), every) is None


@pytest.mark.parametrize(("missing", "charted"), [("dc_current", VOLTAGE), ("dc_voltage", CURRENT)])
def test_either_dc_reading_is_charted_without_the_other(missing, charted):
    readings = replace(simulated(days=3), **{missing: None})
    assert set(check(BARE, readings).calibration.channels) == {POWER, charted}


def test_a_voltmeter_that_often_reads_nothing_does_not_choose_the_healthy_samples():
    readings = injected(simulated(), 48, current=0.8)
    readings = replace(readings, dc_voltage=readings.dc_voltage * during(readings, 48, np.inf))
    assert check(BARE, readings).faults


@pytest.mark.parametrize(
    ("unit", "levels", "losses"),
    [
        (BARE, {VOLTAGE: 0.5, CURRENT: 0.5}, {}),
        (sized(), {VOLTAGE: 0.9, CURRENT: 1.1}, {}),
        (sized(series=1), {VOLTAGE: 0.4}, {}),
        (sized(strings=2), {CURRENT: 0.8}, {}),
        (sized(), {POWER: 0.48}, {POWER: 0.5}),
    ],
    ids=["no sizes", "the tracker sits low", "a single module", "dirt may explain it", "only power is logged"],
)
def test_a_low_level_is_a_standing_loss_only_if_nothing_else_explains_it(unit, levels, losses):
    assert standing_losses(unit, levels, Thermometer.MODULE) == pytest.approx(losses)


@pytest.mark.parametrize(
    ("quantity", "unit", "limit"),
    [(POWER, TWELVE, 0.02), (VOLTAGE, Unit("a", modules_in_series=5), 0.1), (VOLTAGE, BARE, 0.04)],
)
def test_only_the_voltage_must_fall_by_half_a_module(quantity, unit, limit):
    assert alarm_limit(quantity, Channel(None, 0.02), unit) == limit


@pytest.mark.parametrize(
    ("current", "hours", "is_named"),
    [(-0.15, 3, False), (-0.2, 3, True), (-0.15, 12, True), (-0.02, 3, True)],
    ids=["shade", "whole strings", "too long for shade", "the current held"],
)
def test_low_voltage_is_left_to_the_currents_chart_where_shade_took_current_too(current, hours, is_named):
    assert bool(name(VOLTAGE, episode(10, companion=current, hours=hours), TEN_STRINGS, CHANNELS)) == is_named


def test_a_voltage_within_its_own_limit_is_not_raised():
    wide = CHANNELS | {VOLTAGE: Channel(None, 0.08)}
    assert name(CURRENT, episode(25, companion=0.05), BARE, wide).kind == "open_string"


@pytest.mark.parametrize(("quantity", "unit", "total"), [(VOLTAGE, TWELVE, 12), (CURRENT, TEN_STRINGS, 10)])
@pytest.mark.parametrize("standing_loss", [0, 0.1])
def test_a_loss_is_told_with_its_count_and_as_there_from_the_start_only_if_it_was(quantity, unit, total, standing_loss):
    channels = CHANNELS | {quantity: Channel(None, 0.02, standing_loss)}
    _, _, counted, *rest = name(quantity, episode(10), unit, channels).facts
    assert counted.values == {"count": 1, "total": total}
    assert [fact.code for fact in rest] == ["low_from_start"] * bool(standing_loss)
