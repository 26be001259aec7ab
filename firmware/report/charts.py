"""The charts of yields, residuals and soiling that a report shows for each site."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from firmware.records import Performance, Soiling, Standing
from firmware.report.contents import Entry
from firmware.report.diagnosis import NOT_A_LOSS, colour_units, daily_figures, plot_days, plot_residual
from firmware.report.figures import GREY, new_figure
from firmware.report.losses import COLOURS, by_cause, of_plant, plot_losses
from firmware.report.soiling import profile_figure
from firmware.report.svg import inline_svg
from firmware.report.wording import Wording
from telemetry import Day

_MOST_CHARTED_UNITS = 6  # A site.


class Drawing(NamedTuple):
    name: str
    svg: Markup


class UnitTotal(NamedTuple):
    unit: str
    days: int
    energy: float | None
    pr: float | None
    ratio: float | None
    standing: Standing | None


class LossTotal(NamedTuple):
    cause: str
    colour: str
    energy: float
    share: float  # Of what the plant would have given with no loss.


@dataclass(frozen=True)
class SiteCharts:
    site: str | None
    yields: list[Drawing]
    colours: dict[str, str]
    totals: list[UnitTotal]
    residuals: dict[str, list[Drawing]]  # By unit.
    uncharted: int
    losses: list[LossTotal]
    loss_chart: list[Drawing]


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


def draw_soiling(record: Soiling, words: Wording) -> Markup:
    figure = profile_figure(record)
    # The page words these in its own language.
    figure.legends.clear()
    [plot] = figure.axes
    plot.set_title("", loc="left")
    plot.set_ylabel("")
    return inline_svg(figure, words, UTC)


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
            figure, [plot] = new_figure("", [""])
            plot_days(plot, name, days, colours, min_pr)
            yields.append(Drawing(name, inline_svg(figure, words, UTC)))
    gravest = {entry.finding.unit: entry.number for entry in reversed(entries) if not entry.finding.is_thermal}
    charted = [unit for unit in units if unit.charts]
    charted.sort(key=lambda unit: (gravest.get(unit.unit, np.inf), -_excursion(unit)))
    residuals = {unit.unit: _residuals(unit, entries, words) for unit in charted[:_MOST_CHARTED_UNITS]}
    totals = [_total(each, days[each.unit]) for each in units if each.days]
    totals.sort(key=lambda total: (total.ratio is None, total.ratio, total.unit))
    return SiteCharts(site, yields, colours, totals, residuals, len(charted) - len(residuals), *_losses(units, words))


def _losses(units: Sequence[Performance], words: Wording) -> tuple[list[LossTotal], list[Drawing]]:
    days = of_plant((unit.unit, day.date, day.losses) for unit in units for day in unit.days)
    if not (causes := by_cause(days)):
        return [], []
    given = of_plant((unit.unit, day.date, {"": day.energy or 0}) for unit in units for day in unit.days)
    whole = sum(energy for _, energy in (*by_cause(given), *causes))
    figure, [plot] = new_figure("", [""])
    plot_losses(plot, days)
    totals = [LossTotal(cause, COLOURS.get(cause, GREY), energy, energy / whole) for cause, energy in causes]
    return totals, [Drawing("losses", inline_svg(figure, words, UTC))]


def _total(unit: Performance, days: Sequence[Day]) -> UnitTotal:
    energies, prs, ratios = (
        [v for day in days if (v := getattr(day, name)) is not None] for name in ("energy", "pr", "ratio")
    )
    pr, ratio = (float(np.mean(values)) if values else None for values in (prs, ratios))
    return UnitTotal(unit.unit, len(days), sum(energies) if energies else None, pr, ratio, unit.standing)


def _excursion(unit: Performance) -> float:
    return max((abs(z) - chart.limit for chart in unit.charts.values() for _, z in chart.points), default=0)


def _residuals(unit: Performance, entries: Sequence[Entry], words: Wording) -> list[Drawing]:
    findings = [
        entry.finding
        for entry in entries
        if unit.unit in (entry.finding.unit, *entry.finding.units) and not entry.finding.is_thermal
    ]
    faults = [(f.start, f.end) for f in findings if f.start and f.end and f.kind not in NOT_A_LOSS]
    drawings = []
    for name, chart in unit.charts.items():
        if chart.points:
            time, z = np.array(chart.points).T
            figure, [plot] = new_figure("", [""])
            plot_residual(plot, time, z, chart.limit, faults)
            drawings.append(Drawing(name, inline_svg(figure, words, words.zone)))
    return drawings
