"""Rate and recovery against the truth and against RdTools, on two-year series under real rain."""

import warnings

import numpy as np
import pandas as pd
from rdtools.soiling import soiling_srr

from telemetry.soiling import estimate_soiling
from telemetry.soiling.screening import without_faults
from tests.benchmarks.timing import cpu_milliseconds, report
from tests.support import SHARED_DATA
from tests.telemetry.soiling.simulated import under_real_rain

warnings.simplefilter("ignore")


def ours(series, rainy=None):
    found = estimate_soiling(without_faults(series.index), series.insolation, rainy)
    return found.ratio, found.rate, found.interval


def rdtools(series, reps=1000):
    days = pd.date_range("2020-01-01", periods=series.index.size)
    ratio, interval, details = soiling_srr(
        pd.Series(series.index, days), pd.Series(series.insolation, days), reps=reps, confidence_level=95
    )
    spells = details["soiling_interval_summary"].query("valid")
    return ratio, -np.average(spells.soiling_rate, weights=spells.length), interval


def score(name, method, cases, **targets):
    ratios, rates, intervals = map(np.array, zip(*map(method, cases), strict=True))
    truth, true_rates = np.array([(case.ratio, case.rate) for case in cases]).T
    errors, rate_errors = np.abs(ratios - truth), np.abs(rates / true_rates - 1)
    print(f"{name}, {len(cases)} series")
    report("  ratio: mean error", errors.mean())
    report("  ratio: worst error", errors.max(), at_most=targets.get("ratio"))
    report("  rate: median relative error", np.median(rate_errors))
    report("  rate: worst relative error", rate_errors.max(), at_most=targets.get("rate"))
    report("  rate: series within 20 %", np.sum(rate_errors <= 0.2))
    report("  series with the truth in the interval", np.sum((intervals[:, 0] <= truth) & (truth <= intervals[:, 1])))


# The method was developed on the first four periods, and these are the next two.
cases = list(under_real_rain(SHARED_DATA, periods=[4, 5]))
score("pvscout", ours, cases, ratio=0.01, rate=0.2)
score("pvscout, told the rain", lambda series: ours(series, series.rainy), cases, ratio=0.01, rate=0.2)
score("pvscout, every fifth series", ours, cases[::5])
score("RdTools at 50 profiles, the same", lambda series: rdtools(series, 50), cases[::5])
times = cpu_milliseconds({"pvscout": ours, "RdTools": rdtools}, cases[2:3], rounds=1)
for contender, milliseconds in times.items():
    report(f"{contender} at 1,000 profiles, ms", milliseconds)
report("  times as fast", times["RdTools"] / times["pvscout"], at_least=50)
