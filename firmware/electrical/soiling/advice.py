"""A soiling estimate, joined to prices and costs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from firmware.config import Config
from firmware.electrical.soiling.seasons import Calendar, plan_calendar, prices_by_day
from firmware.electrical.units import in_module_plane
from firmware.records import ENGLISH, fact
from telemetry import Array, Readings, Unit
from telemetry.facts import Fact
from telemetry.soiling import (
    MIN_DAYS,
    Daily,
    Estimate,
    Interval,
    Source,
    best_interval,
    by_day,
    days_until_due,
    estimate_from_dust,
    estimate_soiling,
)

_USUAL_TILT = 30.0
_LONGEST_SILENCE = 30  # days without an index, after which today's soiling is unknown
_TOO_LITTLE = (
    f"{MIN_DAYS} usable days of power with irradiance, a performance index, a soiling ratio, or dust with rain"
)


@dataclass
class Advice:
    """None is unknown. `needs` says what would make it known."""

    daily: Daily | None = None
    source: Source | None = None
    estimate: Estimate | None = None
    rate: float | None = None
    loss_now: float | None = None
    energy_lost: float | None = None  # Wh
    money_lost: float | None = None
    method: str | None = None  # the cheaper of wet and dry, which the dates are for
    intervals: dict[str, Interval | None] = field(default_factory=dict)  # by method
    next_cleaning: date | None = None
    calendar: Calendar | None = None
    needs: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def interval_days(self) -> float | None:
        interval = self.intervals.get(self.method or "")
        return interval.days if interval else None

    @property
    def facts(self) -> tuple[Fact, ...]:
        if not self.rate:
            return (fact("too_little_data" if self.rate is None else "no_soiling"),)
        facts = [fact("soiling_rate", percent=100 * self.rate)]
        if self.loss_now is not None:
            facts.append(fact("soiling_now", percent=100 * self.loss_now))
        if self.intervals and not self.interval_days:
            facts.append(fact("do_not_wash"))
        elif self.next_cleaning:
            facts.append(fact("wash_on", day=self.next_cleaning.isoformat()))
        return tuple(facts)

    @property
    def summary(self) -> str:
        return ENGLISH.say(self.facts)


def advise(plant: Mapping[Unit, Readings], config: Config, today: date, place: str | None = None) -> Advice:
    """`place` picks one of several in the rain history."""
    plant, notes = in_module_plane(plant, config)
    advice, settings = Advice(by_day(plant, config.site.zone), notes=notes), config.cleaning
    _estimate(advice, plant, config)
    daily, estimate = advice.daily, advice.estimate
    advice.rate = settings.rate_per_day or (estimate.rate if estimate else None)
    if advice.rate is None:
        advice.needs.append(f"{_TOO_LITTLE}; or a known rate: --rate, or rate_per_day in [cleaning]")
        return advice
    clean_energy = _count_losses(advice, daily, estimate, config) if daily and estimate else None
    if not advice.rate:
        return advice

    kwh, price = _daily_kwh(config, clean_energy), config.tariff.mean_price
    costs = {name: cost for name, cost in (("wet", settings.wet_cost), ("dry", settings.dry_cost)) if cost}
    wanted = {
        "the price of a kWh: --price, or price in [tariff]": price,
        "the cost of a cleaning: --wet-cost or --dry-cost, or wet_cost or dry_cost in [cleaning]": costs,
        "the clean plant's mean output: --daily-kwh, or daily_kwh in [cleaning]": kwh,
    }
    advice.needs += [what for what, given in wanted.items() if not given]
    if not (kwh and price and costs):
        if settings.washes:  # Their best days depend on neither the size of the plant nor the cost.
            _plan_year(advice, config, clean_energy, kwh or 1, 0, today.year, place)
        return advice
    advice.intervals = {name: best_interval(kwh * price, advice.rate, cost) for name, cost in costs.items()}
    advice.method, cost = min(costs.items(), key=lambda each: each[1])
    if daily and estimate and advice.interval_days and advice.loss_now is not None:
        wait = days_until_due(_dry_spell(estimate), kwh * price, advice.rate, cost)
        advice.next_cleaning = daily.date(daily.index.size - 1 + wait) if wait else None
    _plan_year(advice, config, clean_energy, kwh, cost, today.year, place)
    return advice


def _plan_year(
    advice: Advice, config: Config, clean_energy: Array | None, kwh: float, cost: float, year: int, place: str | None
) -> None:
    advice.calendar = plan_calendar(config, advice.daily, clean_energy, kwh, advice.rate or 0, cost, year, place)
    if not advice.calendar:
        advice.needs.append("a year of rain for the year's best dates: --rain or --rain-chances, or in [cleaning]")


def _estimate(advice: Advice, plant: Mapping[Unit, Readings], config: Config) -> None:
    if not (daily := advice.daily):
        return
    rain_mm, is_ratio = config.cleaning.rain_mm, daily.source is Source.SENSOR
    advice.source = daily.source
    advice.estimate = estimate_soiling(
        daily.index, daily.insolation, daily.rain >= rain_mm, is_ratio=is_ratio, is_transposed=daily.is_transposed
    )
    dusty = next((each for each in plant.values() if each.pm10 is not None or each.pm2_5 is not None), None)
    if not advice.estimate and dusty and dusty.time.size > 1 and np.isfinite(daily.rain).sum() >= MIN_DAYS:
        if (tilt := config.array.tilt) is None:
            advice.needs.append(f"the tilt, taken as {_USUAL_TILT:g}°: --tilt, or tilt in [array]")
        advice.source = Source.DUST
        advice.estimate = estimate_from_dust(
            dusty, daily, config.site.zone, _USUAL_TILT if tilt is None else tilt, rain_mm
        )


def _count_losses(advice: Advice, daily: Daily, estimate: Estimate, config: Config) -> Array:
    """Returns the Wh that each day would have given clean; NaN through faults."""
    if np.isfinite(estimate.profile[-_LONGEST_SILENCE:]).any():
        advice.loss_now = float(1 - _dry_spell(estimate)[-1])
    metered = clean = daily.energy / estimate.profile
    if np.isnan(clean).all() and (kwh := _daily_kwh(config, None)):
        clean = 1000 * kwh * daily.insolation / daily.insolation.mean()
    if np.isfinite(lost := clean * (1 - estimate.profile)).any():
        advice.energy_lost = float(np.nansum(lost))
        if prices := config.tariff.by_month:
            advice.money_lost = float(np.nansum(lost * prices_by_day(prices, daily))) / 1000
    return metered


def _dry_spell(estimate: Estimate) -> Array:
    """The ratios since the last cleaning. Dirt goes on settling through gaps and outages."""
    days, known = np.arange(estimate.dry_since, estimate.profile.size), np.flatnonzero(np.isfinite(estimate.profile))
    unseen = np.maximum(days - known[-1], 0)
    return np.asarray(np.interp(days, known, estimate.profile[known]) * np.exp(-estimate.rate * unseen))


def _daily_kwh(config: Config, clean_energy: Array | None) -> float | None:
    settings = config.cleaning
    if settings.daily_kwh or settings.monthly_kwh:
        return settings.daily_kwh or sum(settings.monthly_kwh or ()) / 365.25
    if clean_energy is None or not (clean_energy > 0).any():
        return None
    return float(np.nanmean(clean_energy)) / 1000
