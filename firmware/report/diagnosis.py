"""A diagnosis as charts and tables."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from datetime import datetime, tzinfo
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from firmware.records import FACT_FIELDS
from firmware.report.figures import AMBER, BLUE, GREEN, GREY, RED, label_dates, new_figure, save_figure
from firmware.report.losses import DayLosses, by_cause, of_plant, plot_losses
from firmware.report.spreadsheets import write_csv
from telemetry import Day, Diagnosis, Fault, FaultKind, Loss, Month
from telemetry.residuals import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DAILY = {"energy": "Energy, kWh", "pr": "Performance ratio", "ratio": "Against the best unit"}
_RESIDUALS = {"RP": "Power, %", "RV": "Voltage, %", "RI": "Current, %"}
_COLOURS = (BLUE, AMBER, GREEN, "#7b3fa0", "#00838f", "#8d5524", "#d0489a", "#222222")
NOT_A_LOSS = (FaultKind.NO_DATA, FaultKind.SENSOR_FAULT, FaultKind.LOW_PR)


def write_diagnosis(diagnosis: Diagnosis, folder: Path, timezone: tzinfo, min_pr: float) -> None:
    tables = ("days", Day, diagnosis.days), ("months", Month, diagnosis.months), ("faults", Fault, diagnosis.faults)
    for name, kind, rows in tables:
        columns = [field.name for field in fields(kind) if field.name not in FACT_FIELDS]
        write_csv(folder / f"{name}.csv", columns, map(asdict, rows))
    _write_losses(diagnosis, folder)
    if figure := draw_days(diagnosis.days or diagnosis.months, min_pr):
        save_figure(figure, folder / "days.png")
    for number, (unit, check) in enumerate(diagnosis.checks.items(), 1):
        faults = [
            fault for fault in diagnosis.faults if unit in (fault.unit, *fault.units) and fault.kind not in NOT_A_LOSS
        ]
        if check.charts:
            name = re.sub(r"[^\w-]+", "_", unit)[:60]
            save_figure(draw_residuals(unit, check.charts, faults, timezone), folder / f"ewma-{number:02}-{name}.png")


def _write_losses(diagnosis: Diagnosis, folder: Path) -> None:
    lost = {each.unit: each.daily_losses for each in diagnosis.summaries}
    losses: list[DayLosses] = [
        (day.unit, day.date, {cause.value: wh for cause, wh in lost[day.unit].get(day.date, {}).items()})
        for day in diagnosis.days or diagnosis.months
        if day.unit in lost
    ]
    rows = ({"date": day, "unit": unit, **{c: round(wh, 1) for c, wh in by.items()}} for unit, day, by in losses if by)
    write_csv(folder / "losses.csv", ["date", "unit", *Loss], (dict.fromkeys(Loss) | row for row in rows))
    if by_cause(days := of_plant(losses)):
        figure, [plot] = new_figure("Losses by cause", ["kWh"])
        plot_losses(plot, days)
        figure.legend(loc="outside lower center", ncols=6, frameon=False)
        label_dates(plot)
        save_figure(figure, folder / "losses.png")


def draw_days(days: Sequence[Day], min_pr: float) -> Figure | None:
    from matplotlib.lines import Line2D

    by_unit: dict[str, list[Day]] = defaultdict(list)
    for day in days:
        by_unit[day.unit].append(day)
    if not (shown := daily_figures(by_unit)):
        return None
    colours = colour_units(by_unit)
    figure, plots = new_figure("Yields", [_DAILY[name] for name in shown])
    for plot, name in zip(plots, shown, strict=True):
        plot_days(plot, name, by_unit, colours, min_pr)
    keys = [Line2D([], [], color=colour) for colour in colours.values()]
    figure.legend(keys, colours.keys(), loc="outside lower center", ncols=4, frameon=False)
    label_dates(plots[-1])
    return figure


def draw_residuals(unit: str, charts: Mapping[str, Chart], faults: Sequence[Fault], timezone: tzinfo) -> Figure:
    figure, plots = new_figure(f"{unit}: EWMA of measured against expected", [_RESIDUALS[name] for name in charts])
    for plot, chart in zip(plots, charts.values(), strict=True):
        plot_residual(plot, chart.time, chart.z, chart.limit, [(fault.start, fault.end) for fault in faults])
    label_dates(plots[-1], timezone)
    return figure


def daily_figures(units: Mapping[str, Sequence[Day]]) -> list[str]:
    """The names of those that are known for some day."""
    return [name for name in _DAILY if any(getattr(day, name) is not None for days in units.values() for day in days)]


def colour_units(units: Mapping[str, Sequence[Day]]) -> dict[str, str]:
    """Among many units, only those with the lowest ratios get a colour."""
    worst_first = sorted(
        units, key=lambda unit: np.mean([1 if day.ratio is None else day.ratio for day in units[unit]])
    )
    return dict(zip(worst_first, _COLOURS if len(units) <= len(_COLOURS) else _COLOURS[:4], strict=False))


def plot_days(
    plot: Axes, name: str, units: Mapping[str, Sequence[Day]], colours: Mapping[str, str], min_pr: float
) -> None:
    for unit, days in units.items():
        values = np.array([getattr(day, name) for day in days], float) / (1000 if name == "energy" else 1)
        dates = np.array([day.date for day in days], "datetime64[D]")
        if unit in colours:
            plot.plot(
                dates, values, ".-", color=colours[unit], linewidth=1.2, markersize=3, markevery=1 + len(days) // 100
            )
        else:
            plot.plot(dates, values, color=GREY, linewidth=0.5, zorder=1)
    logged = np.array([day.date for days in units.values() for day in days], "datetime64[D]")
    if np.unique(logged).size < 4:
        plot.set_xlim(logged.min() - 2, logged.max() + 2)  # Else one day is drawn amid four years.
    if name == "pr":
        plot.axhline(min_pr, color=RED, linestyle="--", linewidth=0.8)


def plot_residual(
    plot: Axes,
    time: NDArray[np.float64],
    z: NDArray[np.float64],
    limit: float,
    faults: Sequence[tuple[datetime, datetime]],
) -> None:
    plot.plot(time.astype("datetime64[s]"), 100 * z, ".", color=BLUE, markersize=2.5)
    for level in (-100 * limit, 100 * limit):
        plot.axhline(level, color=RED, linestyle="--", linewidth=0.8)
    for fault in faults:
        start, end = np.array([moment.timestamp() for moment in fault]).astype("datetime64[s]")
        plot.axvspan(start, end, color=RED, alpha=0.12, linewidth=0)
