from dataclasses import replace
from datetime import UTC

import numpy as np
import pytest
from scipy import stats

from telemetry import Unit
from telemetry.forecast import (
    Hours,
    Model,
    NotEnoughDataError,
    Score,
    Survival,
    daylight_hours,
    fit_survival,
    fit_wear,
    look_out,
    train,
)
from telemetry.forecast.models import SHORTFALL, WeibullEyring
from telemetry.forecast.runs import hours_running, is_low
from telemetry.forecast.wear import wear_target
from tests.telemetry.forecast_data import DAY, HOUR, damp_failures, inverter

pytestmark = pytest.mark.slow

PUBLISHED = WeibullEyring(5.95, [7.21, -966.74, 0.34, 173.99], [0.0] * 24)


def made_hours(power, irradiance, celsius):
    time = HOUR * np.arange(float(len(power)))
    power, irradiance, celsius = np.broadcast_arrays(np.array(power, float), irradiance, celsius)
    return Hours(time, time // HOUR % 24, power, irradiance, celsius, celsius, celsius)


def hours_of(readings):
    return daylight_hours(Unit("a"), readings, UTC)


def warnings_of(*plant):
    hours = {str(number): hours_of(readings) for number, readings in enumerate(plant)}
    return [w for each in look_out({u: (train(h), h) for u, h in hours.items()}, UTC) for w in each.warnings]


def test_the_eyring_scale_and_median_of_the_published_fit():
    hour = made_hours([0], 1000.0, 298 - 273.15)
    assert PUBLISHED.scale(hour) == pytest.approx(104.6, abs=0.05)
    assert PUBLISHED.expected(hour) == pytest.approx(104.6 * np.log(2) ** (1 / 5.95), abs=0.05)


def test_the_eyring_fit_recovers_its_law_and_its_bound_is_rarely_passed():
    random = np.random.default_rng(0)
    weather = made_hours(np.zeros(5000), random.uniform(100, 1100, 5000), random.uniform(5, 65, 5000))
    hours = replace(weather, power=PUBLISHED.scale(weather) * random.weibull(5.95, 5000))
    fit = WeibullEyring.fit(hours)
    assert fit.shape == pytest.approx(5.95, rel=0.03)
    assert fit.scale(hours) == pytest.approx(PUBLISHED.scale(hours), rel=0.03)
    assert 0 < np.mean(hours.power < fit.floor(hours)) < 0.003


def test_the_four_hour_rule_counts_as_published():
    hours = made_hours([85.03, 52.82, 35.88, 47.99, 43.59, 26.37, 21.06, 33.69], 800.0, 25.0)
    floor = (1 - SHORTFALL) * np.array([73.9, 81.4, 83.5, 83.7, 81.1, 74.1, 77.6, 83])
    assert hours_running(hours.time, is_low(hours, floor)) == [0, 0, 1, 2, 3, 4, 5, 6]


def test_a_night_starts_the_count_afresh():
    assert hours_running(HOUR * np.array([15.0, 16, 32, 33]), np.ones(4, bool)) == [1, 2, 1, 2]


def test_the_network_learns_clipping_and_training_repeats_exactly():
    found = train(hours_of(inverter()))
    assert found.used[0] is Model.NEURAL
    assert found.scores[Model.NEURAL].error < 0.6 * found.scores[Model.REGRESSION].error
    assert found == train(hours_of(inverter()))


def test_the_last_quarter_is_scored_and_not_fitted():
    plain, dimmed = (train(hours_of(inverter(losses=losses))) for losses in ([], [(25, 0, 120, 0.15)]))
    assert plain.neural == dimmed.neural
    assert dimmed.scores[Model.NEURAL].error > 3 * plain.scores[Model.NEURAL].error


def test_a_model_worse_than_the_regression_raises_no_alarm():
    hours = hours_of(inverter())
    scores = dict(zip(Model, [Score(0.95, 0.05), Score(0.94, 0.06), Score(0.93, 0.07)], strict=True))
    found = replace(train(hours), scores=scores)
    assert found.used == [Model.REGRESSION]
    assert found.judge(hours)[1] == pytest.approx(found.regression.floor(hours))


def test_output_that_the_weather_does_not_explain_raises_no_alarm():
    readings = inverter()
    noise = replace(readings, ac_power=np.random.default_rng(0).uniform(100, 5000, readings.time.size))
    assert train(hours_of(noise)).used == []
    assert warnings_of(noise) == []


@pytest.mark.parametrize(
    ("losses", "expected"),
    [
        ([], 0),
        ([(27, 10, 4, 0.45)], 1),
        ([(5, 10, 4, 0.45)], 1),
        ([(27, 10, 3, 0.45)], 0),
        ([(27, 8, 8, 0.1)], 0),
        ([(27, 10, 5, 1.0)], 0),
        ([(26, 10, 4, 0.5), (27, 9, 5, 0.5)], 1),
    ],
)
def test_warnings(losses, expected):
    assert len(warnings_of(inverter(losses=losses))) == expected


def test_a_lost_thermometer_does_not_blind_the_alarm():
    readings = inverter(losses=[(29, 10, 4, 0.5)])
    readings.air_temp[-24:] = np.nan
    assert len(warnings_of(readings)) == 1


def test_a_dip_of_the_whole_plant_is_no_warning():
    assert warnings_of(*(inverter(seed=seed, losses=[(27, 10, 5, 0.5)]) for seed in range(3))) == []


def test_a_few_days_are_not_enough():
    with pytest.raises(NotEnoughDataError, match="needs 100"):
        train(hours_of(inverter(days=5)))


@pytest.mark.parametrize(
    ("times", "shape", "scale"),
    [
        ([105.82, 88.59, 84.06, 128.03, 88.28, 167.21, 188.90, 181.78], 3.47, 144.1),
        ([305.58, 119.36, 277.89, 110.34, 99.94, 134.14, 170.53, 375.92], 2.19, 226.5),
    ],
)
def test_the_published_weibull_fits(times, shape, scale):
    fit = fit_survival(np.array(times), np.ones(8, bool))
    assert (round(fit.shape, 2), round(fit.scale, 1)) == (shape, scale)


@pytest.mark.parametrize("shape", [0.6, 1, 4])
def test_a_censored_fit_and_its_chances_agree_with_scipy(shape):
    random = np.random.default_rng(0)
    lives, watched = 500 * random.weibull(shape, 80), random.uniform(0, 800, 80)
    times, failed = np.minimum(lives, watched), lives < watched
    fit = fit_survival(times, failed)
    peer = stats.weibull_min.fit(stats.CensoredData.right_censored(times, ~failed), floc=0)
    assert (fit.shape, fit.scale) == pytest.approx(peer[::2], rel=1e-3)
    lasts = stats.weibull_min(*peer).sf
    assert fit.chance(200, 30) == pytest.approx(1 - lasts(230) / lasts(200), rel=1e-3)


def test_an_asset_far_past_its_scale_is_sure_to_fail():
    assert Survival(900, 10).chance(1e6, 30) == 1


@pytest.mark.parametrize("times", [[], [5, 9], [7, 7, 7, 7]])
def test_too_few_failures(times):
    with pytest.raises(NotEnoughDataError):
        fit_survival(np.array(times, float), np.ones(len(times), bool))


def test_the_published_wear_targets():
    published = [0.001, 0.011, 0.044, 0.115, 0.233, 0.393, 0.573, 0.741, 0.869, 0.947, 1]
    assert wear_target(np.arange(10.0, 111, 10), 105.82, 3.47) == pytest.approx(published, abs=0.001)


def test_the_wear_network_learns_that_damp_shortens_life():
    lives, weather = damp_failures()
    model = fit_wear([life[1:] for life in lives], weather, 2.0)
    assert model.is_useful
    damp, dry = (model.wear(weather.time[day], 30 * DAY) for day in (75, 260))
    assert damp > dry + 0.3
    assert model.wear(weather.time[-1], 30 * DAY) is None
