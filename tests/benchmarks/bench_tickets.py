"""`plan risk` on pvOps's maintenance tickets: fitted up to a date, and checked on the 30 days after it."""

import numpy as np
import pandas as pd
from scipy.stats import mannwhitneyu

from tests.benchmarks.timing import report
from tests.cli import pvscout
from tests.support import SHARED_DATA

PATH = SHARED_DATA / "logs/exports-2/tickets.csv"
tickets = pd.read_csv(PATH, parse_dates=["EventStart"])
tickets["asset"] = tickets.randid.astype(str) + "/" + tickets.Asset

for today in ("2017-06-30", "2018-06-30", "2019-03-31"):
    fit, *lines = pvscout("plan", "risk", PATH, "--today", today, "--json").lines
    days = (tickets.EventStart.dt.normalize() - pd.Timestamp(today)).dt.days
    # An asset is in the file only through its tickets, so one that has had none yet is sure to have one later.
    known, failing = set(tickets.asset[days <= 0]), set(tickets.asset[days.between(1, 30)])
    chance, failed = np.array(
        [(each["chance"], each["asset"] in failing) for each in lines if each["asset"] in known]
    ).T
    print(f"up to {today}: {chance.size} assets, shape {fit['shape']:.2f}")
    report("  share that was expected to fail", chance.mean())
    report("  share that failed", failed.mean())
    report("  of the likeliest tenth, expected", chance[: chance.size // 10].mean())
    report("  of the likeliest tenth, failed", failed[: chance.size // 10].mean())
    wins = mannwhitneyu(chance[failed == 1], chance[failed == 0]).statistic
    report("  area under the ROC curve", wins / failed.sum() / (1 - failed).sum())
    report("  Brier score over that of the true mean", np.mean((chance - failed) ** 2) / failed.var())
