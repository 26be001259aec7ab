"""Which model speaks, which hours count, and what is too little to fit."""

from datetime import UTC
from types import SimpleNamespace

import numpy as np
import pytest

from telemetry import Readings, Unit
from telemetry.forecast import Baselines, Model, NotEnoughDataError, Score, daylight_hours, fit_wear, look_out, train
from telemetry.forecast.baselines import _score
from telemetry.forecast.models import WeibullEyring
from telemetry.forecast.network import fit_network
from telemetry.forecast.wear import Exposure
from telemetry.forecast.weibull import fit_weibull
from tests.telemetry.forecast_data import DAY, HOUR, START, inverter


def hours_of(*power):
    """In steady sun, from a 1 kWp unit."""
    time = START + HOUR * np.arange(float(len(power)))
    readings = Readings(time, irradiance=np.full(time.size, 800.0), ac_power=np.array(power, float))
    return daylight_hours(Unit("a", 1000), readings, UTC)


def model(expected):
    """It expects the same whatever the weather, and its floor is half of that."""
    return SimpleNamespace(
        expected=lambda hours: np.resize(expected, len(hours)), floor=lambda hours: np.resize(expected, len(hours)) / 2
    )


def baselines(regression=800.0, eyring=800.0, neural=800.0, errors=(0.03, 0.02, 0.01), r_squared=0.9):
    scores = {name: Score(r_squared, error) for name, error in zip(Model, errors, strict=True)}
    return Baselines(model(regression), model(eyring), model(neural), scores, 0, 0, 0)


@pytest.mark.parametrize(
    ("errors", "used"),
    [((0.03, 0.02, 0.01), [Model.NEURAL, Model.WEIBULL_EYRING]), ((0.01, 0.02, 0.03), [Model.REGRESSION])],
)
def test_the_regression_is_used_only_if_no_other_model_does_as_well(errors, used):
    assert baselines(errors=errors).used == used


def test_each_hour_is_judged_by_the_best_model_that_has_its_sensors():
    expected, floor = baselines(900, [800, 800, np.nan], [700, np.nan, np.nan]).judge(hours_of(1000, 1000, 1000))
    assert (expected.tolist(), floor.tolist()) == ([700, 800, 900], [400, 400, 450])


def test_a_model_is_scored_with_the_regression_in_the_hours_that_it_cannot_judge():
    actual = np.array([1.0, 2, 3])
    assert _score(actual, np.array([1, np.nan, 3]), actual) == Score(1, 0)


@pytest.mark.parametrize(("r_squared", "warned"), [(0.9, 3), (0.5, 0)], ids=["judged", "not judged"])
def test_low_hours_are_excused_only_if_most_of_the_units_that_are_judged_share_them(r_squared, warned):
    plant = dict.fromkeys("abc", (baselines(), hours_of(*[200] * 4)))
    plant |= dict.fromkeys("defg", (baselines(r_squared=r_squared), hours_of(*[800] * 4)))
    outlooks = look_out(plant, UTC)
    assert sum(len(each.warnings) for each in outlooks) == warned
    assert outlooks[-1].shared_hours == 0


@pytest.mark.filterwarnings("error")
def test_an_hour_of_standby_is_left_out_and_one_with_no_thermometer_is_kept():
    hours = hours_of(800, 3, 700)
    assert hours.power.tolist() == [800, 700]
    assert np.isnan(hours.air_temp).all()


def test_a_log_too_short_for_a_baseline_is_counted_as_it_is():
    hours = daylight_hours(Unit("a"), inverter(days=5, losses=[(4, 9, 5, 0.8)]), UTC)
    with pytest.raises(NotEnoughDataError, match=f"there are {len(hours)}$"):
        train(hours)


def test_an_hour_of_the_day_with_enough_samples_has_a_bound_of_its_own():
    bounds = WeibullEyring.fit(daylight_hours(Unit("a"), inverter(days=10), UTC)).bounds
    assert bounds[0] == bounds[1] != bounds[12]


def test_an_input_that_never_moves_does_not_spoil_the_network():
    inputs = np.column_stack([np.linspace(0, 1, 30), np.ones(30)])
    assert fit_network(inputs, inputs[:, 0]).predict(inputs) == pytest.approx(inputs[:, 0], abs=0.05)


def test_values_that_fit_exactly_get_a_finite_shape():
    shape, [log_scale] = fit_weibull(np.full(5, 2.0), np.ones((5, 1)))
    assert shape <= 1000
    assert np.exp(log_scale) == pytest.approx(2)


@pytest.mark.filterwarnings("error")
def test_one_reading_tells_no_mean_weather():
    assert np.isnan(Exposure(Readings(np.ones(1), humidity=np.ones(1))).since(0, np.array([0.0, DAY]))[:, 1]).all()


@pytest.mark.parametrize(
    ("humidity", "said"), [(None, "needs a log of humidity"), (np.ones(50), "and there are 5")], ids=["none", "brief"]
)
def test_wear_is_fitted_only_to_enough_lives_that_have_their_weather_logged(humidity, said):
    lives = [(10.0 * DAY * number, 10.0 * DAY * (number + 1)) for number in range(10)]
    with pytest.raises(NotEnoughDataError, match=said):
        fit_wear(lives, Readings(DAY * np.arange(50.0), humidity=humidity), 2)
