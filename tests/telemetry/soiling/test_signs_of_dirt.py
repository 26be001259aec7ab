"""What tells dirt from the season, and a cleaning from noise."""

from datetime import UTC

import numpy as np
import pytest

from telemetry import Readings, Unit
from telemetry.soiling import by_day, estimate_soiling


def estimate(level, rainy=None, scatter=0.002, **how):
    """`level` is the logarithm of the index. The days lie above and below it by turns."""
    index = np.exp(level + scatter * (-1) ** np.arange(level.size))
    return estimate_soiling(index, np.ones(level.size), rainy, profiles=20, **how)


def sawtooth(days, every, rate):
    return -rate * (np.arange(days) % every)


@pytest.mark.parametrize("days_before", [0, 1], ids=["that day", "the evening before"])
def test_rain_dates_a_slight_cleaning(days_before):
    rainy = np.isin(np.arange(180) + days_before, [60, 120])
    assert estimate(sawtooth(180, 60, 0.0002), rainy).cleanings == (60, 120)


def test_dirt_that_has_stopped_growing_is_still_there():
    level = np.r_[sawtooth(120, 60, 0.002), np.full(60, -0.12)]
    assert estimate(level).dry_since == 60


def test_only_spells_that_fall_have_a_rate():
    rates = estimate(np.r_[sawtooth(120, 60, 0.002), np.zeros(60)]).spell_rates
    assert rates == ((0, 59, pytest.approx(0.002, rel=0.05)), (60, 119, pytest.approx(0.002, rel=0.05)))


@pytest.mark.parametrize(("regained", "rate"), [(0.08, 0.002), (0.02, 0)])
def test_under_transposed_light_slight_recoveries_do_not_prove_dirt(regained, rate):
    days = np.arange(200)
    found = estimate(-0.002 * days + regained * (days // 40), is_transposed=True)
    assert found.rate == pytest.approx(rate, rel=0.05)


@pytest.mark.parametrize(("days", "rate"), [(280, 0.001), (350, 0)])
def test_under_transposed_light_a_year_that_one_wave_fits_as_well_is_the_season(days, rate):
    found = estimate(sawtooth(days, 70, 0.001), scatter=0.012, is_transposed=True)
    assert found.rate == pytest.approx(rate, rel=0.2)


def month(**columns):
    """Daily means from a 1 kWp unit."""
    readings = Readings(86_400.0 * np.arange(30), **{name: np.full(30, value) for name, value in columns.items()})
    return by_day({Unit("a", 1000): readings}, UTC)


def test_a_soiling_sensor_does_not_rest_on_transposed_light():
    transposed = {"irradiance": 250.0, "horizontal_irradiance": 200.0, "ac_power": 200.0}
    assert month(**transposed).is_transposed
    assert not month(**transposed, soiling_ratio=0.98).is_transposed


def test_the_nameplate_gives_the_energy_only_where_none_is_metered():
    assert month(irradiance=250.0, performance_index=0.9).energy == pytest.approx(5400)
    assert month(irradiance=250.0, performance_index=0.9, ac_power=200.0).energy == pytest.approx(4800)
