"""Each unit's days and EWMA charts, kept small enough to send, for reports."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from firmware.records import PERFORMANCE, DayYield, Performance, Standing, ThinChart, stable_id
from sync import Transaction
from telemetry import Day, Diagnosis, Summary
from telemetry.residuals import Chart

MOST_DAYS, MOST_POINTS = 1100, 400


def performance_id(site: str | None, unit: str | None) -> str:
    return stable_id("p", site, unit)


def record_performance(
    transaction: Transaction, diagnosis: Diagnosis, site: str | None, until: datetime | None = None
) -> None:
    """Merge the diagnosis into what is held. Live readings count `until` midnight, and so are sent once a day."""
    by_unit: dict[str, list[DayYield]] = defaultdict(list)
    summaries = {each.unit: each for each in diagnosis.summaries}
    for day in diagnosis.days or diagnosis.months:
        if not until or day.date < until.date():
            by_unit[day.unit].append(_rounded(day, summaries.get(day.unit)))
    for unit, days in by_unit.items():
        id = performance_id(site, unit)
        held = transaction.get(PERFORMANCE, id) or Performance(id=id, site=site, unit=unit)
        if until and held.days and held.days[-1].date == max(day.date for day in days):
            continue
        charts = dict(held.charts)
        for name, chart in (diagnosis.checks[unit].charts if unit in diagnosis.checks else {}).items():
            if thinned := _merge_chart(charts.get(name), chart, until.timestamp() if until else math.inf):
                charts[name] = thinned
        standing = _standing(held.standing, summaries.get(unit), days)
        update = {"days": _merge_days(held.days, days), "charts": charts, "standing": standing}
        transaction.put(PERFORMANCE, held.model_copy(update=update))


def _standing(held: Standing | None, summary: Summary | None, days: Sequence[DayYield]) -> Standing | None:
    """A few recent days do not replace figures that rest on years, until those are a year old."""
    start, end = days[0].date, days[-1].date
    if not summary or (held and held.end - held.start > end - start and (end - held.end).days < 365):
        return held
    interval = summary.degradation_interval
    return Standing(
        start=start,
        end=end,
        reference=summary.reference,
        availability=summary.availability and round(summary.availability, 4),
        degradation_per_year=summary.degradation_per_year and round(summary.degradation_per_year, 4),
        degradation_interval=interval and (round(interval[0], 4), round(interval[1], 4)),
    )


def _rounded(day: Day, summary: Summary | None) -> DayYield:
    energy, pr, ratio = (
        round(value, decimals) if value is not None and math.isfinite(value) else None
        for value, decimals in ((day.energy, 0), (day.pr, 3), (day.ratio, 3))
    )
    lost = summary.daily_losses.get(day.date, {}) if summary else {}
    losses = {cause.value: float(round(each)) for cause, each in lost.items() if round(each)}
    return DayYield(date=day.date, energy=energy, pr=pr, ratio=ratio, losses=losses)


def _merge_days(held: Sequence[DayYield], seen: Sequence[DayYield]) -> tuple[DayYield, ...]:
    days = {day.date: day for day in held}
    # A log may begin or end in the middle of a day that is held whole.
    edges = min(day.date for day in seen), max(day.date for day in seen)
    for day in seen:
        if not (day.date in edges and day.date in days and (day.energy or 0) < (days[day.date].energy or 0)):
            days[day.date] = day
    return tuple(days[date] for date in sorted(days)[-MOST_DAYS:])


def _merge_chart(held: ThinChart | None, seen: Chart, until: float) -> ThinChart | None:
    """Each step of time keeps its largest deviation, so that thinning hides no alarm."""
    usable = np.isfinite(seen.z) & (seen.time < until)
    if not (usable.any() and math.isfinite(seen.limit)):
        return None
    times, values = seen.time[usable].astype(int), seen.z[usable].round(4)
    first, last = times.min(), times.max()
    points = [(time, z) for time, z in (held.points if held else ()) if not first <= time <= last]
    points = sorted([*points, *zip(times.tolist(), values.tolist(), strict=True)])
    # Steps only ever double, so that thinning again changes nothing.
    step = held.step if held else 60
    while len({time // step for time, _ in points}) > MOST_POINTS:
        step *= 2
    largest = {time // step: (time, z) for time, z in sorted(points, key=lambda point: abs(point[1]))}
    return ThinChart(limit=round(seen.limit, 4), step=step, points=tuple(sorted(largest.values())))
