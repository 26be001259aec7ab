"""A diagnosis as charts and tables."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from datetime import tzinfo
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from firmware.report.figures import BLUE, GREY, RED, label_dates, new_figure, save_figure
from firmware.report.spreadsheets import write_csv
from telemetry import Day, Diagnosis, Fault, FaultKind, Month
from telemetry.residuals import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DAILY = {"energy": "Energy, kWh", "pr": "Performance ratio", "ratio": "Against the best unit"}
_RESIDUALS = {"RP": "Power, %", "RV": "Voltage, %", "RI": "Current, %"}
_MOST_COLOURED = 8
_NOT_A_LOSS = (FaultKind.NO_DATA, FaultKind.SENSOR_FAULT, FaultKind.LOW_PR)


def write_diagnosis(diagnosis: Diagnosis, folder: Path, timezone: tzinfo, min_pr: float) -> None:
    tables = ("days", Day, diagnosis.days), ("months", Month, diagnosis.months), ("faults", Fault, diagnosis.faults)
    for name, kind, rows in tables:
        write_csv(folder / f"{name}.csv", [field.name for field in fields(kind)], map(asdict, rows))
    if figure := draw_days(diagnosis.days or diagnosis.months, min_pr):
        save_figure(figure, folder / "days.png")
    for number, (unit, check) in enumerate(diagnosis.checks.items(), 1):
        faults = [fault for fault in diagnosis.faults if fault.unit == unit and fault.kind not in _NOT_A_LOSS]
        if check.charts:
            name = re.sub(r"[^\w-]+", "_", unit)[:60]
            save_figure(draw_residuals(unit, check.charts, faults, timezone), folder / f"ewma-{number:02}-{name}.png")


def draw_days(days: Sequence[Day], min_pr: float) -> Figure | None:
    """Among many units, only those with the lowest ratios get a colour."""
    shown = [name for name in _DAILY if any(getattr(day, name) is not None for day in days)]
    if not shown:
        return None
    by_unit: dict[str, list[Day]] = defaultdict(list)
    for day in days:
        by_unit[day.unit].append(day)
    worst_first = sorted(by_unit, key=lambda unit: np.mean([1 if d.ratio is None else d.ratio for d in by_unit[unit]]))
    coloured = worst_first if len(by_unit) <= _MOST_COLOURED else worst_first[: _MOST_COLOURED // 2]
    figure, panels = new_figure("Yields", [_DAILY[name] for name in shown])
    for panel, name in zip(panels, shown, strict=True):
        lines = {}
        for unit in worst_first:
            values = np.array([getattr(day, name) for day in by_unit[unit]], float) / (1000 if name == "energy" else 1)
            dates = np.array([day.date for day in by_unit[unit]], "datetime64[D]")
            if unit in coloured:
                [lines[unit]] = panel.plot(dates, values, ".-", linewidth=1.2, markersize=3)
            else:
                panel.plot(dates, values, color=GREY, linewidth=0.5, zorder=1)
        if name == "pr":
            panel.axhline(min_pr, color=RED, linestyle="--", linewidth=0.8)
    figure.legend(lines.values(), lines.keys(), loc="outside lower center", ncols=4, frameon=False)
    label_dates(panels[-1])
    return figure


def draw_residuals(unit: str, charts: Mapping[str, Chart], faults: Sequence[Fault], timezone: tzinfo) -> Figure:
    figure, panels = new_figure(f"{unit}: EWMA of measured against expected", [_RESIDUALS[name] for name in charts])
    for panel, chart in zip(panels, charts.values(), strict=True):
        panel.plot(chart.time.astype("datetime64[s]"), 100 * chart.z, ".", color=BLUE, markersize=2, rasterized=True)
        for limit in (-100 * chart.limit, 100 * chart.limit):
            panel.axhline(limit, color=RED, linestyle="--", linewidth=0.8)
        for fault in faults:
            start, end = np.array([fault.start.timestamp(), fault.end.timestamp()]).astype("datetime64[s]")
            panel.axvspan(start, end, color=RED, alpha=0.12, linewidth=0)
    label_dates(panels[-1], timezone)
    return figure
