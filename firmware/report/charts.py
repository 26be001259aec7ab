"""Yields and EWMA charts as inline SVG, each small enough to read on a phone.

Names stay out of the drawings: the page sets them as text beside each one.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo
from io import StringIO
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from markupsafe import Markup

from firmware.maintenance import Performance
from firmware.report.contents import Entry
from firmware.report.diagnosis import NOT_A_LOSS, colour_units, daily_figures, plot_days, plot_residual
from firmware.report.figures import new_figure
from firmware.report.wording import Wording
from telemetry import Day

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CHARTED_UNITS = 4  # A site.
_TICKS = 4


class Drawing(NamedTuple):
    name: str
    svg: Markup


class UnitTotal(NamedTuple):
    unit: str
    days: int
    energy: float | None
    pr: float | None
    ratio: float | None


@dataclass(frozen=True)
class SiteCharts:
    site: str | None
    yields: list[Drawing]
    colours: dict[str, str]
    totals: list[UnitTotal]
    residuals: dict[str, list[Drawing]]  # By unit.
    uncharted: int


def draw_charts(
    records: Sequence[Performance], entries: Sequence[Entry], min_pr: float, words: Wording
) -> list[SiteCharts]:
    sites: dict[str | None, dict[str, Performance]] = defaultdict(dict)
    # Where two devices watched one unit, the later record stands.
    for record in sorted(records, key=lambda record: [day.date for day in record.days[-1:]]):
        sites[record.site][record.unit] = record
    return [
        _site(site, list(units.values()), [entry for entry in entries if entry.finding.site == site], min_pr, words)
        for site, units in sites.items()
    ]


def _site(
    site: str | None, units: list[Performance], entries: list[Entry], min_pr: float, words: Wording
) -> SiteCharts:
    days = {
        each.unit: [Day(d.date, each.unit, d.energy, d.pr, d.ratio) for d in each.days] for each in units if each.days
    }
    colours = colour_units(days)
    yields = []
    for name in daily_figures(days):
        if name != "ratio" or len(days) > 1:
            plot_days(panel := _panel(), name, days, colours, min_pr)
            yields.append(Drawing(name, _svg(panel, words, UTC)))
    charted = sorted((unit for unit in units if unit.charts), key=_excursion, reverse=True)
    residuals = {unit.unit: _residuals(unit, entries, words) for unit in charted[:_MOST_CHARTED_UNITS]}
    totals = sorted(map(_total, days, days.values()), key=lambda total: (total.ratio is None, total.ratio, total.unit))
    return SiteCharts(site, yields, colours, totals, residuals, len(charted) - len(residuals))


def _total(unit: str, days: Sequence[Day]) -> UnitTotal:
    energies, prs, ratios = (
        [v for day in days if (v := getattr(day, name)) is not None] for name in ("energy", "pr", "ratio")
    )
    pr, ratio = (float(np.median(values)) if values else None for values in (prs, ratios))
    return UnitTotal(unit, len(days), sum(energies) if energies else None, pr, ratio)


def _excursion(unit: Performance) -> float:
    return max((abs(z) - chart.limit for chart in unit.charts.values() for _, z in chart.points), default=0)


def _residuals(unit: Performance, entries: Sequence[Entry], words: Wording) -> list[Drawing]:
    findings = [entry.finding for entry in entries if entry.finding.unit == unit.unit]
    faults = [(f.start, f.end) for f in findings if f.start and f.end and f.kind not in NOT_A_LOSS and not f.box]
    drawings = []
    for name, chart in unit.charts.items():
        if chart.points:
            time, z = np.array(chart.points).T
            plot_residual(panel := _panel(), time, z, chart.limit, faults)
            drawings.append(Drawing(name, _svg(panel, words, words.zone)))
    return drawings


def _panel() -> Axes:
    _, [panel] = new_figure("", [""], width=3.7, height=1.5)
    return panel


def _svg(panel: Axes, words: Wording, zone: tzinfo) -> Markup:
    _label(panel, words, zone)
    figure = panel.get_figure(root=True)
    assert figure
    figure.savefig(text := StringIO(), format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = text.getvalue()
    # In a page, its style sheet would apply everywhere, and its groups' ids would repeat.
    svg = re.sub(
        r'<style.*?</style>|(?<=<g) id="[^"]*"| xmlns(:\w+)?="[^"]*"', "", svg[svg.index("<svg") :], flags=re.S
    )
    return Markup(re.sub(r"\s+", " ", svg))


def _label(panel: Axes, words: Wording, zone: tzinfo) -> None:
    """Matplotlib's own labels follow the computer's locale, and not the report's language."""
    from matplotlib import dates

    first, last = panel.get_xlim()
    locator = dates.AutoDateLocator(zone, minticks=2, maxticks=_TICKS + 1, interval_multiples=False)  # type: ignore[no-untyped-call]

    def date_label(value: float, _: int) -> str:
        time = dates.num2date(value, zone)  # type: ignore[no-untyped-call]
        if last - first > 150:
            return f"{words.month(time.month)} {time.year}"
        return f"{time.day} {words.month(time.month)}" + (f"\n{time:%H:%M}" if last - first < 3 else "")

    panel.xaxis.set_major_locator(locator)
    panel.xaxis.set_major_formatter(date_label)
    panel.locator_params("y", nbins=5, steps=[1, 2, 5, 10])
    step = float(np.diff(panel.get_yticks())[0])
    decimals = max(0, int(np.ceil(-np.log10(step) - 1e-6)))
    panel.yaxis.set_major_formatter(lambda value, _: words.number(value + 0.0, decimals))
