from datetime import UTC, date
from itertools import combinations

import numpy as np
import pytest

from acquisition import read_logs
from telemetry import Readings
from telemetry.soiling import best_interval, daily_from_monthly, days_until_due, plan_year
from telemetry.soiling.calendar import expected_loss
from telemetry.soiling.dust import dust_ratio

K = 0.0026
CHANCES = daily_from_monthly([0.12] * 2 + [0.09] * 3 + [0.02] * 3 + [0.09] * 3 + [0.12], 2016)


def day_of_2016(month, day):
    return (date(2016, month, day) - date(2016, 1, 1)).days


@pytest.mark.parametrize(("cost", "days"), [(5800, 43.3), (4940, 40.0)])
def test_best_interval(cost, days):
    best = best_interval(2880, 2.083e-3, cost)
    assert best.days == days
    assert best.sensitivity["cost"][0] < days < best.sensitivity["cost"][1]
    assert best.sensitivity["rate"][0] > days > best.sensitivity["rate"][1]


def test_washing_that_never_pays_has_no_interval():
    assert best_interval(1, 0.002, 5000) is None
    assert best_interval(2880, 0, 5000) is None


def test_the_next_cleaning_is_when_dirt_has_cost_a_washing():
    ratios = np.exp(-0.002 * np.arange(200))
    due = np.argmax(np.cumsum(1000 * (1 - ratios)) >= 2000)
    assert days_until_due(ratios[:11], 1000, 0.002, 2000) == due - 10
    assert days_until_due(ratios, 1000, 0.002, 2000) == 1


def test_even_rain_settles():
    assert expected_loss(np.full(366, 1 - 29 / 366), K) == pytest.approx(0.0302, abs=5e-5)


def test_a_dry_summer():
    plan = plan_year(CHANCES, np.ones(366), K, 0)
    assert plan.loss_unwashed.max() == pytest.approx(0.1116, abs=5e-5)
    assert plan.loss_unwashed.argmax() == day_of_2016(8, 31)
    assert plan.cost_by_day.argmin() == day_of_2016(7, 16)
    assert plan.cost_by_day.min() / plan.cost_unwashed == pytest.approx(0.797, abs=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("cost", "count"), [(50, 0), (2.5, 1), (0.9, 2)])
def test_the_plan_matches_brute_force(cost, count):
    revenue = 1 + 0.3 * np.sin(np.arange(366) / 58)
    choices = list(combinations(range(366), count))
    washed = np.array(choices, int).reshape(len(choices), count)
    loss = total = np.zeros(len(choices))
    for step in range(2 * 366):  # the first year only settles
        day = step % 366
        loss = (1 - CHANCES[day]) * (K + loss) * (washed != day).all(axis=1)
        total = total + (step >= 366) * revenue[day] * loss
    plan = plan_year(CHANCES, revenue, K, cost)
    assert plan.days == choices[total.argmin()]
    assert plan.cost == pytest.approx(total.min() + count * cost)


def test_a_fixed_number_of_washes_gets_its_best_days_even_where_none_pays():
    revenue = np.ones(366)
    assert plan_year(CHANCES, revenue, K, 50, washes=1).days == (day_of_2016(7, 16),)
    cheapest = plan_year(CHANCES, revenue, K, 0.3)
    fixed = plan_year(CHANCES, revenue, K, 50, washes=len(cheapest.days))
    assert len(fixed.days) > 2
    assert fixed.loss.sum() == pytest.approx(cheapest.loss.sum())
    assert fixed.cost == pytest.approx(fixed.loss.sum() + 50 * len(fixed.days))
    with pytest.raises(ValueError, match="washes"):
        plan_year(CHANCES, revenue, K, 50, washes=0)


def test_dust_matches_pvlib(data):
    import pandas as pd
    from pvlib.soiling import hsu

    path = data / "soiling/rain_and_dust.csv"
    table, series = pd.read_csv(path, index_col=0, parse_dates=True), read_logs([path], UTC).units[""]
    expected = hsu(table.rain, 0.5, 30, table.PM2_5, table.PM10).to_numpy()
    assert dust_ratio(Readings(series.time, **series.columns), 30) == pytest.approx(expected, abs=1e-9)
