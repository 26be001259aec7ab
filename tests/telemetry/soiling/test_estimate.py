from datetime import UTC

import numpy as np
import pytest

from telemetry import Readings, Unit
from telemetry.soiling import Source, by_day, estimate_soiling
from telemetry.soiling.screening import without_faults
from tests.telemetry.soiling.simulated import soiled, under_real_rain

DAYS = np.arange(365)
EVERY_60_DAYS = (DAYS % 60 == 0) & (DAYS > 0) & (DAYS < 330)


def estimate(series, index=None, rainy=None):
    return estimate_soiling(without_faults(series.index if index is None else index), series.insolation, rainy)


@pytest.mark.parametrize("rain_is_logged", [True, False])
def test_ratio_and_rate_under_real_rain(data, rain_is_logged):
    for series in under_real_rain(data, periods=[0, 1], rates=[0.001, 0.003]):
        found = estimate(series, rainy=series.rainy if rain_is_logged else None)
        assert found.ratio == pytest.approx(series.ratio, abs=0.01)
        assert found.rate == pytest.approx(series.rate, rel=0.2)


def test_cleanings_are_dated():
    assert estimate(soiled(EVERY_60_DAYS, 0.002)).cleanings == (60, 120, 180, 240, 300)


def test_a_run_of_rainy_days_is_one_cleaning():
    series = soiled((DAYS >= 100) & (DAYS < 112), 0.002)
    assert estimate(series, rainy=series.rainy).cleanings == (100,)


def test_rain_on_the_last_day_ends_the_dry_spell():
    series = soiled(DAYS == 364, 0.001)
    found = estimate(series, rainy=series.rainy)
    assert (found.dry_since, found.profile[-1]) == (364, 1)


@pytest.mark.parametrize("day", range(357, 365))
def test_a_recent_washing_ends_the_dry_spell(day):
    assert estimate(soiled(np.isin(DAYS, (300, day)), 0.002)).dry_since == pytest.approx(day, abs=1)


def test_a_wet_season_is_no_dry_spell():
    assert estimate(soiled((DAYS >= 150) & (DAYS % 3 == 0), 0.001)).dry_since > 350


@pytest.mark.parametrize("left", [0, 0.5, 0.85, np.nan])
def test_outages_and_gaps_are_no_soiling(left):
    series = soiled(EVERY_60_DAYS, 0.002)
    found = estimate(series, series.index * np.where((DAYS >= 140) & (DAYS < 155), left, 1))
    assert found.cleanings == (60, 120, 180, 240, 300)
    assert found.ratio == pytest.approx(series.ratio, abs=0.005)


@pytest.mark.parametrize(
    "change",
    [1, 1 + 0.02 * np.sin(DAYS / 58), 1 - 0.01 * DAYS / 365, np.where(DAYS > 200, 0.8, 1)],
    ids=["steady", "seasonal", "ageing", "string lost"],
)
def test_a_clean_plant_has_no_soiling(change):
    series = soiled(EVERY_60_DAYS, 0)
    found = estimate(series, series.index * change)
    assert (found.rate, found.ratio, found.cleanings) == (0, 1, ())


def test_too_few_days_give_no_estimate():
    assert estimate(soiled(np.zeros(14, bool), 0.002)) is None


def test_a_sensor_is_read_as_it_stands():
    ratio = 0.95 * np.exp(-0.001 * np.arange(60))
    daily = by_day({Unit("station"): Readings(86400.0 * np.arange(60), soiling_ratio=ratio)}, UTC)
    found = estimate_soiling(daily.index, daily.insolation, is_ratio=True)
    assert daily.source is Source.SENSOR
    assert (found.ratio, found.rate) == pytest.approx((ratio.mean(), 0.001), rel=0.002)
