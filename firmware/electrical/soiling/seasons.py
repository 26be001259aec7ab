"""The year's rain, energy and prices, gathered for the plan of its best dates."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from acquisition import InputError, read_logs
from firmware.config import Config
from telemetry import Array, Readings, Unit
from telemetry.soiling import Daily, YearPlan, by_day, daily_from_monthly, monthly_means, plan_year, rain_chances


@dataclass(frozen=True)
class Calendar:
    year: int
    plan: YearPlan
    is_priced: bool = True  # If not, only the plan's days and losses mean anything.

    @property
    def dates(self) -> list[date]:
        return [date(self.year, 1, 1) + timedelta(days=day) for day in self.plan.days]


def prices_by_day(monthly: Sequence[float], daily: Daily) -> Array:
    return np.array([monthly[daily.date(day).month - 1] for day in range(daily.index.size)])


def plan_calendar(
    config: Config,
    daily: Daily | None,
    clean_energy: Array | None,
    kwh: float,
    rate: float,
    cost: float,
    year: int,
    place: str | None,
) -> Calendar | None:
    """None if the chance of rain is not known for every month."""
    chances, prices = _chances(config, daily, place), config.tariff.by_month or (1.0,) * 12
    if chances is None:
        return None
    season = daily_from_monthly(_season(config, daily, clean_energy, year), year)
    revenue = kwh * season / season.mean() * daily_from_monthly(prices, year)
    plan = plan_year(daily_from_monthly(chances, year), revenue, rate, cost, config.cleaning.washes)
    return Calendar(year, plan, is_priced=cost > 0)


def _chances(config: Config, daily: Daily | None, place: str | None) -> Array | None:
    settings = config.cleaning
    if settings.rain_chances:
        return np.array(settings.rain_chances)
    if settings.rain_history:
        return _read_chances(settings.rain_history, config, place or config.site.name or "")
    return rain_chances(daily.start, daily.rain, settings.rain_mm) if daily else None


def _read_chances(path: Path, config: Config, place: str) -> Array:
    log = read_logs([path], config.site.zone, config.logs.date_order)
    if log.errors:
        raise log.errors[0]
    named = [each for name, each in log.units.items() if len(log.units) == 1 or name.casefold() == place.casefold()]
    if not named:
        raise InputError(path, f"holds several places; choose with --place: {', '.join(log.units)}")
    daily = by_day({Unit(place): Readings(named[0].time, rain=named[0].columns.get("rain"))}, config.site.zone)
    if not daily or (chances := rain_chances(daily.start, daily.rain, config.cleaning.rain_mm)) is None:
        raise InputError(path, "a rain history needs daily or finer rain for every month of the year")
    return chances


def _season(config: Config, daily: Daily | None, clean_energy: Array | None, year: int) -> Array:
    """A day's output in each month, in any unit: as configured, as metered, by the sun, or flat."""
    if monthly := config.cleaning.monthly_kwh:
        starts = np.datetime64(f"{year}-01") + np.arange(13)
        return np.asarray(np.array(monthly) / np.diff(starts.astype("datetime64[D]")).astype(float))
    for values in (clean_energy, daily.insolation if daily else None):
        if daily and values is not None and (means := monthly_means(daily.start, values)) is not None and means.any():
            return means
    return np.ones(12)
