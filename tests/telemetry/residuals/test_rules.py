"""What a calibration, a model and a chart take in, and what they leave out."""

import json
from dataclasses import replace
from datetime import UTC

import numpy as np
import pytest

from telemetry import Limits, Readings, Unit
from telemetry.residuals import Calibration, Monitor, clipping
from telemetry.residuals.calibration import Channel, _plain_fit, calibrate
from telemetry.residuals.chart import ChartSample, EwmaChart
from telemetry.residuals.health import described
from telemetry.residuals.inverter import fit_inverter
from telemetry.residuals.measurements import Measurements, Quantity, Sources, Thermometer
from telemetry.residuals.model import Correction, as_modelled, ideal
from tests.telemetry.residuals.plants import (
    SANDIA_MODULE,
    check,
    during,
    hours,
    injected,
    named,
    only,
    simulated,
    sized,
)

POWER, VOLTAGE, CURRENT = Quantity.POWER, Quantity.VOLTAGE, Quantity.CURRENT
UNIT = sized(5)
MODULE_POWER = SANDIA_MODULE.v_mp * SANDIA_MODULE.i_mp


@pytest.fixture(scope="module")
def log():
    return simulated(days=4, minutes=15)


def calibrated(readings, unit=UNIT, left_out=False, healthy=None):
    return calibrate(unit, readings, Limits(), np.ones(readings.time.size, bool) ^ left_out, healthy)


def spoiled(readings, quantity, factor, rows):
    return replace(readings, **{quantity: getattr(readings, quantity) * np.where(rows, factor, 1)})


def every(nth, readings):
    return np.arange(readings.time.size) % nth == 0


def test_nothing_is_learned_in_weak_sun(log):
    assert calibrated(spoiled(log, "irradiance", 0.3, True))[0] is None


def test_samples_at_the_ceiling_give_the_ceiling_and_nothing_else(log):
    ceiling = 0.85 * log.ac_power.max()
    at_ceiling = log.ac_power >= 0.97 * ceiling
    found = calibrated(replace(log, ac_power=np.minimum(log.ac_power, ceiling)))[0]
    assert found == replace(calibrated(log, left_out=at_ceiling)[0], ceiling=ceiling)


def test_samples_that_are_left_out_set_no_level_and_no_limit(log):
    left_out = during(log, 24, 72)
    wild = spoiled(spoiled(log, "irradiance", 0.001, left_out & every(2, log)), "ac_power", 0.9, left_out)
    assert calibrated(wild, left_out=left_out)[0] == calibrated(log, left_out=left_out)[0]


def test_a_few_readings_of_the_voltage_are_neither_charted_nor_held_against_the_datasheet(log):
    calibration, notes = calibrated(spoiled(log, "dc_voltage", np.where(during(log, 12, 13), 3, np.nan), True))
    assert (set(calibration.channels), notes) == ({POWER, CURRENT}, [])


def test_an_ammeter_that_drops_out_does_not_widen_its_chart(log):
    calibration, _ = calibrated(spoiled(log, "dc_current", 0, every(3, log)), healthy=during(log, 0, 96))
    assert calibration.channels[CURRENT].limit == Limits().current_limit


def test_a_voltmeter_with_gaps_still_shows_what_is_healthy(log):
    calibration, notes = calibrated(spoiled(log, "dc_voltage", np.nan, every(20, log)))
    assert (set(calibration.channels), notes) == ({POWER, VOLTAGE, CURRENT}, [])


def test_a_loss_that_began_within_the_log_is_no_standing_loss(log):
    weak = injected(log, 24, current=0.6)
    calibration, notes = calibrated(spoiled(weak, "dc_voltage", np.nan, during(log, 0, 36)))
    assert (calibration.channels[CURRENT].standing_loss, notes) == (0, [])


@pytest.mark.parametrize(("unit", "is_known"), [(Unit("a", 14_000), True), (Unit("a"), False)])
def test_the_operational_loss_needs_the_units_size(log, unit, is_known):
    assert (calibrated(log, unit)[0].operational_loss is not None) == is_known


def test_the_limit_is_wider_with_no_thermometer_on_the_modules(log):
    limits = [calibrated(each)[0].channels[POWER].limit for each in (log, replace(log, module_temp=None))]
    assert limits == pytest.approx([Limits().ewma_limit, 1.5 * Limits().ewma_limit])


def test_a_dip_that_every_healthy_day_has_widens_the_limit(log):
    dipping = spoiled(log, "ac_power", 0.8, (hours(log) % 24 >= 13) & (hours(log) % 24 < 15))
    assert calibrated(dipping)[0].channels[POWER].limit > 0.15


def test_power_that_never_moves_has_no_r_squared():
    assert _plain_fit(np.array([1.0, 2]), np.ones(2))[1] is None


@pytest.mark.parametrize(
    ("unit", "quantities"),
    [(sized(strings=None), {VOLTAGE}), (sized(series=None), {CURRENT}), (replace(UNIT, module=None), set())],
)
def test_a_quantity_is_fixed_only_by_the_datasheet_and_its_own_sizes(unit, quantities):
    assert described(unit) == quantities


def test_the_inverters_model_is_not_fitted_to_readings_that_cannot_be_true(log):
    noon, rows = during(log, 11, 13), np.ones(log.time.size, bool)
    metered = replace(log, dc_power=log.dc_voltage * log.dc_current, dc_current=None, ac_voltage=None)
    model = fit_inverter(metered, ~noon)
    assert model.parallel_resistance is None
    assert fit_inverter(spoiled(metered, "ac_power", 1.1, noon), rows) == model
    assert fit_inverter(spoiled(metered, "dc_voltage", 0, noon), rows) == model


def test_the_air_gives_the_modules_temperature_where_that_is_not_measured():
    readings = Readings(np.zeros(1), irradiance=np.full(1, 800.0), air_temp=np.full(1, 35.0))
    assert Measurements.of(readings, Sources(Thermometer.AIR, True)).temperature == 60


@pytest.mark.parametrize("side", ["ac_power", "dc_power"])
@pytest.mark.parametrize(
    ("light", "minutes", "clips"),
    [
        ([800, 1000], 5, True),
        ([1000, 1000], 60, False),
        ([1000] * 3, 30, True),
        ([1000] * 3, 5, False),
        ([0, 1000], 5, False),
    ],
    ids=["the light moved", "two samples", "flat for an hour", "flat for minutes", "the sensor dropped out"],
)
def test_top_power_is_clipping_if_it_stays_for_an_hour_or_while_the_light_moves(side, light, minutes, clips):
    light = np.array(light, float)
    readings = Readings(60.0 * minutes * np.arange(light.size), irradiance=light, **{side: np.ones(light.size)})
    assert clipping(readings).any() == clips


@pytest.mark.parametrize(
    ("series", "strings", "sizes"), [(None, 5, (12, 5)), (None, None, (None, None))], ids=["strings", "neither"]
)
def test_the_nameplate_gives_the_length_of_strings_that_are_counted(series, strings, sizes):
    unit, _ = as_modelled(Unit("a", 60 * MODULE_POWER, SANDIA_MODULE, series, strings))
    assert (unit.modules_in_series, unit.strings) == sizes


def in_steady_light(count, irradiance=1000.0):
    return Measurements(900.0 * np.arange(count), np.full(count, irradiance), np.full(count, 25.0), {})


@pytest.mark.parametrize(
    ("unit", "power"),
    [
        (Unit("a", 5000), 5000),
        (Unit("a", 5000, None, 12, 5), 5000),
        (Unit("a", 5000, SANDIA_MODULE, 12, None), 5000),
        (Unit("a", 5000, SANDIA_MODULE, None, 5), 5000),
        (Unit("a", 5000, SANDIA_MODULE, 12, 5), 60 * MODULE_POWER),
    ],
)
def test_the_ideal_power_is_the_nameplates_unless_the_modules_are_known_and_counted(unit, power):
    assert ideal(unit, in_steady_light(1), with_dc=True)[POWER] == pytest.approx(power)


def test_a_datasheet_gives_the_shape_in_dim_light_with_no_dc_readings_and_no_sizes():
    unsized, counted = (
        ideal(unit, in_steady_light(1, 100.0), with_dc=False)[POWER]
        for unit in (Unit("a", 60 * MODULE_POWER, SANDIA_MODULE), UNIT)
    )
    assert unsized == pytest.approx(counted)


def test_wild_samples_do_not_move_the_correction():
    ratio = np.r_[np.ones(9), 0.5]
    assert Correction.fit(in_steady_light(10), ratio, ratio > 0).a == pytest.approx(1)


def test_the_correction_follows_its_profile_over_the_day():
    assert Correction(1, 0, 0, ((0, 1), (900, 0.8))).factor(in_steady_light(2)).tolist() == [1, 0.8]


def charted(residuals, average=0.0, minutes=15):
    """Each sample stands for a quarter of an hour."""
    chart = EwmaChart(0.2, 0.05, average)
    for number, residual in enumerate(residuals):
        chart.update(ChartSample(60.0 * minutes * number, 0.25, 70, 100, 0), residual)
    return chart


@pytest.mark.parametrize(("minutes", "lasted"), [(45, 1), (60, 0.5)])
def test_half_an_hour_of_cloud_between_low_samples_counts_as_low(minutes, lasted):
    assert charted([-0.1, -0.1], minutes=minutes).episode.hours == lasted


def test_low_samples_are_no_alarm_while_their_average_is_within_the_limit():
    chart = charted([-0.055] * 9)
    assert (chart.episode.power.count, chart.alarm) == (9, None)


def test_one_good_sample_ends_an_episode_that_was_no_alarm_yet():
    assert charted([-0.055] * 9 + [0]).episode is None


def test_a_low_sample_does_not_prolong_an_alarm_whose_average_is_back_within_the_limit():
    assert charted([-0.06, 0, 0, -0.06], average=-0.06).episode.end == 900


def monitor(ceiling=None):
    """Of a unit that gives 1 W for each W/m²."""
    channels = {POWER: Channel(Correction(1, 0, 0), 0.05)}
    calibration = Calibration(Sources(Thermometer.MODULE, True), channels, 900, ceiling, None, None, None)
    return Monitor(Unit("a", 1000), calibration, UTC, Limits())


def logged(power, irradiance=1000.0, minutes=None):
    power = np.array(power, float)
    time = 60.0 * (15 * np.arange(power.size) if minutes is None else np.array(minutes))
    return Readings(time, np.zeros(power.size) + irradiance, np.full(power.size, 25.0), ac_power=power)


def test_no_more_than_the_ceiling_is_expected_unless_the_unit_plainly_passes_it():
    watching = monitor(ceiling=800)
    watching.update(logged([500, 810, 950]))
    assert watching.expected.tolist() == [800, 800, 1000]


def test_weak_sun_is_not_charted():
    assert monitor().update(logged([100] * 40, irradiance=200)) == []


def test_a_loss_that_has_ended_is_told_with_its_energy():
    (fault,) = monitor().update(logged([1000] * 4 + [500] * 16 + [1000] * 30))
    assert fault.energy_lost == pytest.approx(2000)


@pytest.mark.parametrize(
    ("minutes", "due"), [([0, 15, 600], 750), ([0, 15, 60, 105], 1500)], ids=["a gap", "a slower rate"]
)
def test_no_energy_is_due_in_a_gap_but_a_slower_rate_is_none(minutes, due):
    watching = monitor()
    for minute in minutes:
        watching.update(logged([1000], minutes=[minute]))
    assert json.loads(watching.state())["due"] == due


def test_unknown_light_is_saved_as_plain_json():
    watching = monitor()
    watching.update(logged([1000], irradiance=np.nan))
    assert json.loads(watching.state())["irradiance"] is None


@pytest.mark.parametrize("dead", ["voltage", "current"])
def test_an_input_that_keeps_its_voltage_or_its_current_is_not_cut_off(log, dead):
    assert named(UNIT, replace(injected(log, 48, 72, **{dead: 0}), ac_power=None)) == []


def test_a_loss_of_voltage_has_its_energy_though_no_current_is_logged(log):
    (fault,) = check(UNIT, replace(injected(log, 48, 72, voltage=10 / 12), dc_current=None)).faults
    assert fault.energy_lost > 0


def test_a_current_that_is_low_but_no_alarm_does_not_explain_a_loss_of_power(log):
    calibration = calibrated(log)[0]
    day = only(log, during(log, 10.5, 13.5))
    weak = spoiled(spoiled(day, "dc_current", 0.925, True), "ac_power", 0.6, True)
    assert [fault.kind for fault in Monitor(UNIT, calibration, UTC, Limits()).update(weak)] == ["underperformance"]


def test_a_stop_within_the_baseline_is_not_learned_though_the_meter_reads_a_little(log):
    stop, baseline = during(log, 24, 72), during(log, 0, 96)
    stopped = calibrated(spoiled(log, "ac_power", 0.01, stop), healthy=baseline)[0]
    assert stopped.channels == calibrated(log, left_out=stop, healthy=baseline)[0].channels


def test_a_single_dip_widens_the_limit_only_if_it_lies_in_a_baseline(log):
    dipping = spoiled(log, "ac_power", 0.87, during(log, 34, 37))
    learned, given = (calibrated(dipping, healthy=each)[0].channels[POWER].limit for each in (None, during(log, 0, 96)))
    assert learned < 0.06 < 0.1 < given
