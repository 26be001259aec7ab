"""Charts of soiling, and of when to wash."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from firmware.report.figures import AMBER, BLUE, GREEN, GREY, label_dates, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from firmware.electrical.soiling import Calendar
    from firmware.records import Soiling


def profile_figure(record: Soiling) -> Figure:
    days = np.datetime64(record.end) + np.arange(1 - len(record.profile), 1)
    title = f"Soiling ratio {record.soiling_ratio:.3f}, falling {record.rate_per_day:.3%} a dry day"
    figure, (plot,) = new_figure(title, ["Share of clean output"], height=3)
    profile, measured = (np.array(each, float) / 1000 for each in (record.profile, record.measured))
    if np.isfinite(measured).any():
        plot.plot(days, measured, ".", color=GREY, markersize=3, label="Measured")
    plot.plot(days, profile, color=BLUE, label="Soiling")
    if cleanings := [day for day in np.array(record.cleanings, "datetime64[D]") if day >= days[0]]:
        plot.plot(np.array(cleanings), np.full(len(cleanings), 1.02), "v", color=GREEN, label="Cleaned")
    if record.next_cleaning:
        plot.plot(np.array([record.next_cleaning], "datetime64[D]"), [1.02], "v", color=AMBER, label="Next cleaning")
    plot.set_ylim(np.nanmin(profile, initial=1) - 0.05, 1.04)
    figure.legend(loc="outside lower right", ncols=4, frameon=False)
    label_dates(plot)
    return figure


def calendar_figure(calendar: Calendar, currency: str = "") -> Figure:
    plan = calendar.plan
    days = np.datetime64(f"{calendar.year}-01-01") + np.arange(plan.loss.size)
    labels = [f"Dirt and washing, {currency or 'cost'} a year", "Expected loss, %"]
    figure, (cost, loss) = new_figure("Cost against cleaning date", labels)
    cost.plot(days, plan.cost_by_day, color=AMBER, label="One cleaning, on this date")
    cost.axhline(plan.cost_unwashed, color=GREY, label="No cleaning")
    loss.plot(days, 100 * plan.loss_unwashed, color=GREY)
    if plan.days:
        cost.axhline(plan.cost, color=BLUE, label=f"Best plan: {len(plan.days)} a year")
        loss.plot(days, 100 * plan.loss, color=BLUE)
    figure.legend(loc="outside lower right", ncols=3, frameon=False)
    label_dates(loss)
    return figure
