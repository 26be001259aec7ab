"""Expected against actual output."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import tzinfo
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from firmware.report.figures import AMBER, BLUE, GREY, RED, label_dates, new_figure, save_figure
from telemetry import DAY, HOUR, Array
from telemetry.forecast import Outlook

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def write_outlooks(outlooks: Sequence[Outlook], folder: Path, timezone: tzinfo) -> None:
    for number, outlook in enumerate(outlooks, 1):
        name = re.sub(r"[^\w-]+", "_", outlook.unit)[:60]
        save_figure(draw_outlook(outlook, timezone), folder / f"baseline-{number:02}-{name}.png")


def draw_outlook(outlook: Outlook, timezone: tzinfo) -> Figure:
    hours, used = outlook.hours, outlook.baselines.used
    title = f"{outlook.unit}: expected against actual output ({used[0] if used else 'no model fit for alarms'})"
    figure, (output, share) = new_figure(title, ["Hourly mean, kW", "Of expected, %"])
    gaps = 1 + np.flatnonzero(np.diff(hours.time) > HOUR)

    def broken(values: Array) -> Array:
        """No line is drawn across a night or a fault."""
        return np.insert(values, gaps, np.nan)

    days = broken(hours.time + HOUR / 2) / DAY  # Matplotlib's dates are days since 1970.
    percent = 100 / np.where(outlook.expected > 0, outlook.expected, np.nan)
    output.plot(days, broken(outlook.expected) / 1000, color=GREY, linewidth=2.2, label="Expected")
    output.plot(days, broken(hours.power) / 1000, color=BLUE, linewidth=0.8, label="Actual")
    share.plot(days, broken(hours.power * percent), ".", color=BLUE, markersize=3)
    share.plot(days, broken(outlook.floor * percent), "_", color=AMBER, markersize=3, label="Alarm floor")
    share.set_ylim(0, 140)
    for plot in (output, share):
        label = "Not fitted from here on" if plot is share else None
        plot.axvline(outlook.baselines.tested_from / DAY, color="black", linestyle=":", linewidth=1, label=label)
        for number, warning in enumerate(outlook.warnings):
            label = "Warning" if plot is share and not number else None
            start, end = warning.start.timestamp() / DAY, warning.end.timestamp() / DAY
            plot.axvspan(start, end, color=RED, alpha=0.2, label=label)
    figure.legend(loc="outside lower center", ncols=5, frameon=False)
    label_dates(share, timezone)
    return figure
