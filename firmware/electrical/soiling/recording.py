"""The stored soiling record, and the finding that asks for a washing."""

from datetime import datetime, time, timedelta

import numpy as np

from firmware.config import Config
from firmware.electrical import History, configured_unit, read_plant
from firmware.electrical.soiling.advice import Advice, advise
from firmware.maintenance import record_findings
from firmware.records import FINDINGS, SOILING, Clock, Finding, Moment, Soiling, Trend, stable_id
from sync import Store, Transaction
from telemetry import PLANT, Array, Readings, Unit
from telemetry.soiling import Source

_KIND = "soiling"
_NOTICE = timedelta(days=14)  # a task raised earlier would mostly be overtaken by rain
_SAME_SPELL = timedelta(days=7)  # more data may move a cleaning's date by this much
_PROFILE_DAYS = 731


def check_soiling(config: Config, store: Store, clock: Clock) -> None:
    """The service's daily job."""
    now = clock.now()
    record_soiling(store, advise(own_readings(config, store), config, now.time.date()), config, now)


def own_readings(config: Config, store: Store) -> dict[Unit, Readings]:
    """The device's hourly history or, if it has none, the logs that it watches."""
    if hourly := History(store.directory).hourly(inputs=False):
        return {configured_unit(name, config): readings for name, readings in hourly.items()}
    return read_plant(config.logs.paths, config)[0]


def as_record(advice: Advice, config: Config) -> Soiling | None:
    daily, estimate = advice.daily, advice.estimate
    if not (daily and estimate and advice.source):
        return None
    first = max(daily.index.size - _PROFILE_DAYS, 0)
    return Soiling(
        id=stable_id("s", config.site.name),
        site=config.site.name,
        source=advice.source.value,
        summary=advice.summary,
        start=daily.start,
        end=daily.date(daily.index.size - 1),
        soiling_ratio=round(estimate.ratio, 4),
        soiling_ratio_ci=estimate.interval and (round(estimate.interval[0], 4), round(estimate.interval[1], 4)),
        rate_per_day=round(advice.rate or 0, 6),
        loss_now=None if advice.loss_now is None else round(advice.loss_now, 4),
        energy_lost=None if advice.energy_lost is None else round(advice.energy_lost),
        money_lost=None if advice.money_lost is None else round(advice.money_lost, 2),
        currency=config.tariff.currency or None,
        cleanings=tuple(map(daily.date, estimate.cleanings)),
        interval_days=advice.interval_days,
        next_cleaning=advice.next_cleaning,
        profile=_thousandths(estimate.profile[first:]),
        measured=_thousandths(estimate.measured[first:]),
    )


def record_soiling(store: Store, advice: Advice, config: Config, now: Moment) -> None:
    if not (record := as_record(advice, config)):
        return
    with store.transaction() as transaction:
        transaction.put(SOILING, record)
        finding = _finding(transaction, advice, record, config)
        record_findings(transaction, [*_washed(transaction, record, finding), *filter(None, [finding])], now, config)


def _washed(transaction: Transaction, record: Soiling, current: Finding | None) -> list[Finding]:
    """Earlier findings that rain or a washing has put an end to, so that no crew goes out for them."""
    cleaned_on = max(record.cleanings, default=None)
    return [
        held.model_copy(update={"trend": Trend.CLEARED})
        for held in transaction.records(FINDINGS)
        if (held.kind, held.site) == (_KIND, record.site) and held.trend is not Trend.CLEARED
        if cleaned_on and held.start and cleaned_on > (held.start + _SAME_SPELL).date()
        if not (current and current.id == held.id)
    ]


def _finding(transaction: Transaction, advice: Advice, record: Soiling, config: Config) -> Finding | None:
    """One for each dry spell. A model's guess is not worth a trip, nor is a washing that does not pay."""
    if not (advice.daily and advice.estimate) or advice.source is Source.DUST:
        return None
    soon = record.next_cleaning and record.next_cleaning <= record.end + _NOTICE
    dirty = (record.loss_now or 0) >= config.cleaning.warn_at and (record.next_cleaning or not advice.intervals)
    if not (soon or dirty):
        return None
    since = advice.daily.date(advice.estimate.dry_since)
    start, end = (datetime.combine(day, time(), config.site.zone) for day in (since, record.end))
    for held in transaction.records(FINDINGS):
        same_place = (held.kind, held.site) == (_KIND, record.site)
        if same_place and held.start and held.end and start - _SAME_SPELL <= held.start <= end:
            due = held.due if held.due and held.due <= record.end else record.next_cleaning  # overdue stays overdue
            update = {"summary": record.summary, "facts": advice.facts, "end": end, "due": due}
            return held.model_copy(update=update) if end >= held.end else None
    return Finding(
        id=stable_id("f", record.site, _KIND, since.isoformat()),
        kind=_KIND,
        summary=record.summary,
        facts=advice.facts,
        site=record.site,
        start=start,
        end=end,
        unit=PLANT,
        due=record.next_cleaning,
    )


def _thousandths(ratios: Array) -> tuple[int | None, ...]:
    return tuple(round(1000 * ratio) if np.isfinite(ratio) else None for ratio in ratios.tolist())
