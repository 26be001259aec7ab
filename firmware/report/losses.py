"""The energy that a plant lost, by cause and by day or month."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from firmware.report.figures import AMBER, BLUE, GREEN, GREY, RED
from telemetry import Loss

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DayLosses = tuple[str, date, Mapping[str, float]]  # a unit, a day, and Wh by cause

COLOURS: dict[str, str] = {
    Loss.PLANNED_WORK: "#8fb8de",
    Loss.OUTAGE: RED,
    Loss.GRID_LIMIT: BLUE,
    Loss.CLIPPING: "#00838f",
    Loss.SNOW: "#a5dfe8",
    Loss.SHADE: GREEN,
    Loss.TRACKER: "#7b3fa0",
    Loss.STRINGS: "#d0489a",
    Loss.DIRT: "#8d5524",
    Loss.AGEING: GREY,
    Loss.UNEXPLAINED: AMBER,
}
_MOST_BARS = 62


def of_plant(losses: Iterable[DayLosses]) -> dict[date, Counter[str]]:
    """Summed over the units. An input's loss is already a part of its inverter's."""
    losses, days = list(losses), defaultdict[date, Counter[str]](Counter)
    units = {unit for unit, _, _ in losses}
    for unit, day, lost in losses:
        if unit.rpartition("/")[0] not in units:
            days[day].update(lost)
    return dict(days)


def by_cause(days: Mapping[date, Counter[str]]) -> list[tuple[str, float]]:
    """Wh, the largest first."""
    return list(sum(days.values(), Counter()).most_common())


def plot_losses(plot: Axes, days: Mapping[date, Counter[str]]) -> None:
    """In kWh, as stacked bars."""
    is_monthly = (max(days) - min(days)).days > _MOST_BARS
    periods: dict[date, Counter[str]] = defaultdict(Counter)
    for day, lost in days.items():
        periods[day.replace(day=1) if is_monthly else day].update(lost)
    starts, bottom = np.array(list(periods), "datetime64[D]"), np.zeros(len(periods))
    for cause, _ in by_cause(days):
        lost_kwh = np.array([each[cause] for each in periods.values()]) / 1000
        colour, width = COLOURS.get(cause, GREY), 25 if is_monthly else 0.8
        plot.bar(starts, lost_kwh, width, bottom, color=colour, label=cause.replace("_", " "))
        bottom += lost_kwh
    plot.set_ylim(0, 1.05 * bottom.max())
    if len(periods) < 4:
        plot.set_xlim(starts.min() - 2, starts.max() + 2)
