import numpy as np
import pytest
from pvlib.pvsystem import singlediode, v_from_i

from telemetry import judge_curve
from telemetry.curves import among_their_like

MODULE = (9.45, 3.2e-10, 0.3, 126, 1.59)


def curve(shaded=1.0, points=200, noise=0.0):
    """Three substrings with bypass diodes, of which one gets this share of the light."""
    current = np.linspace(0, 9.45, 20_000)
    thirds = [v_from_i(current, light * MODULE[0], *MODULE[1:]).clip(-1.5) / 3 for light in (1, 1, shaded)]
    swept = np.linspace(0, sum(thirds)[0], points)
    return swept, np.interp(swept, sum(thirds)[::-1], current[::-1]) + np.random.default_rng(0).normal(0, noise, points)


@pytest.mark.parametrize(("points", "noise"), [(25, 0), (200, 0.03), (4000, 0.1)])
def test_a_healthy_curve_has_the_models_figures(points, noise):
    judged, truth = judge_curve(*curve(points=points, noise=noise)), singlediode(*MODULE)
    assert (judged.isc, judged.voc) == pytest.approx((truth["i_sc"], truth["v_oc"]), rel=0.005)
    assert judged.pmp == pytest.approx(truth["p_mp"], rel=0.005 + noise / 3)
    assert not judged.distorted


@pytest.mark.parametrize("shaded", [0.2, 0.6, 0.9])
def test_a_shaded_substring_distorts_it(shaded):
    assert judge_curve(*curve(shaded, noise=0.01)).distorted


def test_order_and_sign_do_not_matter():
    voltage, current = curve(0.6)
    assert vars(judge_curve(voltage[::-1], -current[::-1])) == pytest.approx(vars(judge_curve(voltage, current)))


@pytest.mark.parametrize(
    ("part", "cause"), [(slice(3), "at least 8"), (slice(120), "open circuit"), (slice(150, None), "short circuit")]
)
def test_a_part_of_a_curve_is_refused(part, cause):
    voltage, current = curve()
    with pytest.raises(ValueError, match=cause):
        judge_curve(voltage[part], current[part])


@pytest.mark.parametrize(
    ("light", "unusable"),
    [([850], None), ([np.nan], None), ([150], "poor light"), ([850, 845], None), ([850, 700], "changing light")],
)
def test_a_step_counts_only_in_good_and_steady_light(light, unusable):
    volts = np.arange(46.0)
    stepped = 9 * (1 - np.exp((volts - 45) / 2.5)) * np.where(volts > 20, 0.8, 1)
    judged = judge_curve(volts, stepped, np.array(light, float))
    assert (judged.unusable, judged.distorted) == (unusable, not unusable)


def test_a_meters_mark_for_overload_is_no_point():
    volts = np.arange(46.0)
    amps = 9 * (1 - np.exp((volts - 45) / 2.5))
    assert judge_curve(np.append(volts, 1e308), np.append(amps, 9.9e37)) == judge_curve(volts, amps)


def test_scattered_points_are_refused_as_no_curve():
    with pytest.raises(ValueError, match="curve"):
        judge_curve(np.array([5, 5, 5, 15, 8.1, 8, 5.5, 5]), np.array([2, 8, 10, 8.1, 8, 7.5, 2, 8]))


@pytest.mark.parametrize(
    ("volts", "amps"),
    [([9e9], [5]), ([20], [9e9]), ([-10], [5]), ([50, 55], [-5, -3])],
    ids=["an overload of voltage", "an overload of current", "before short circuit", "past open circuit"],
)
def test_points_that_are_no_part_of_the_curve_change_nothing(volts, amps):
    voltage, current = curve()
    judged = judge_curve(np.append(voltage, volts), np.append(current, amps))
    assert vars(judged) == pytest.approx(vars(judge_curve(voltage, current)))


@pytest.mark.filterwarnings("error")
def test_a_sweep_of_only_its_two_ends_shows_no_step():
    judged = judge_curve(np.repeat([1.0, 39], 4), np.repeat([9, 0.5], 4))
    assert (judged.isc, judged.voc, judged.distorted, judged.unusable) == (9, 39, False, None)


def test_an_end_that_the_sweep_stops_short_of_is_extrapolated():
    voltage, current = curve()
    assert judge_curve(voltage[current > 2], current[current > 2]).voc == pytest.approx(voltage[-1], rel=0.005)


def test_a_curve_that_points_to_no_current_at_short_circuit_is_refused():
    voltage = np.linspace(5, 40, 50)
    with pytest.raises(ValueError, match="no value at short circuit"):
        judge_curve(voltage, voltage - 4)


@pytest.mark.parametrize(("gain", "noise", "unusable"), [(1.1, 0, "changing light"), (1, 0.2, None)])
def test_current_that_rises_with_the_voltage_by_more_than_noise_shows_changing_light(gain, noise, unusable):
    voltage, current = curve(points=25, noise=noise)
    assert judge_curve(voltage, current * np.where(voltage > 12, gain, 1)).unusable == unusable


def test_a_sweep_with_far_less_current_than_its_like_was_in_poor_light():
    voltage, current = curve(0.6)
    curves = among_their_like([judge_curve(voltage, current * share) for share in (1, 0.1)])
    assert [(each.distorted, each.unusable) for each in curves] == [(True, None), (False, "poor light")]
