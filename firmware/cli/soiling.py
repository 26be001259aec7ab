"""`pvscout soiling`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from firmware.cli.options import AsJson, ConfigFile, SiteName, StoreFolder, open_store
from firmware.cli.output import INCOMPLETE, print_json, print_table, rounded, say, warn

if TYPE_CHECKING:
    from firmware.config import Config
    from firmware.electrical.soiling import Advice
    from firmware.records import Soiling
    from telemetry import Readings, Unit

_NOT_PRINTED = ("id", "site", "profile", "measured")


def soiling(
    logs: Annotated[list[Path] | None, typer.Argument(metavar="[LOG...]", help="Without any, the store's own.")] = None,
    price: Annotated[float | None, typer.Option(metavar="MONEY", help="Of a kWh.")] = None,
    wet_cost: Annotated[float | None, typer.Option(metavar="MONEY", help="Of one wet cleaning.")] = None,
    dry_cost: Annotated[float | None, typer.Option(metavar="MONEY", help="Of one dry cleaning.")] = None,
    daily_kwh: Annotated[float | None, typer.Option(metavar="KWH", help="The clean plant's mean output.")] = None,
    rate: Annotated[float | None, typer.Option(metavar="SHARE", help="A known daily rate, such as 0.002.")] = None,
    rain: Annotated[Path | None, typer.Option(metavar="FILE", help="A rain history, for the year's dates.")] = None,
    place: Annotated[str | None, typer.Option(metavar="NAME", help="One of the rain history's places.")] = None,
    rain_chances: Annotated[str | None, typer.Option(metavar="P,...", help="Twelve, 0 to 1, from January.")] = None,
    washes: Annotated[int | None, typer.Option(metavar="N", help="The best days for this many a year.")] = None,
    tilt: Annotated[float | None, typer.Option(metavar="DEG", help="For the estimate from dust.")] = None,
    unit: Annotated[str | None, typer.Option(metavar="ID", help="Only this unit of the logs.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", file_okay=False, help="Write charts here.")] = None,
    site: SiteName = None,
    config: ConfigFile = None,
    store: StoreFolder = None,
    as_json: AsJson = False,
) -> None:
    """Tell what dirt costs, and when to wash.

    Example: pvscout soiling year.csv --price 0.12 --wet-cost 400
    """
    from firmware.config import load_config
    from firmware.electrical.soiling import advise, as_record, record_soiling
    from firmware.records import Clock

    cleaning = {
        "wet_cost": wet_cost,
        "dry_cost": dry_cost,
        "daily_kwh": daily_kwh,
        "rate_per_day": rate,
        "washes": washes,
        "rain_history": rain,
        "rain_chances": rain_chances and rain_chances.split(","),
    }
    settings = load_config(
        config,
        site={"name": site},
        store={"path": store},
        tariff={"price": price},
        array={"tilt": tilt},
        cleaning=cleaning,
    )
    # A flag also replaces the setting that would go before it.
    settings = _without(settings, "tariff", "monthly_prices") if price else settings
    settings = _without(settings, "cleaning", "rain_chances") if rain and not rain_chances else settings
    plant, complete = _read(logs or [], settings)
    now = Clock(settings.site.zone).now()
    advice = advise(_only(unit, plant) if unit else plant, settings, now.time.date(), place or unit)
    if settings.store.path and advice.estimate:
        with open_store(settings) as records:
            record_soiling(records, advice, settings, now)
    record = as_record(advice, settings)
    if as_json:
        print_json(_line(advice, record))
    else:
        _print(advice, record, settings.tariff.currency)
    for note in advice.notes:
        warn(note)
    for need in advice.needs:
        warn(f"{'not enough data: ' * (advice.rate is None)}needs {need}")
    if out:
        _draw(advice, record, settings.tariff.currency, out)
    raise typer.Exit(0 if complete else INCOMPLETE)


def _without(config: Config, table: str, key: str) -> Config:
    return config.model_copy(update={table: getattr(config, table).model_copy(update={key: None})})


def _read(logs: list[Path], config: Config) -> tuple[dict[Unit, Readings], bool]:
    from firmware.config import ConfigError
    from firmware.electrical import read_plant
    from firmware.electrical.soiling import own_readings

    if not logs and config.store.path:
        with open_store(config, create=False) as store:
            return own_readings(config, store), True
    if not (logs or config.logs.paths or config.cleaning.rate_per_day):
        raise ConfigError("give logs, a device's --store, or a known --rate")
    plant, log = read_plant(logs or config.logs.paths, config)
    for message in (*log.errors, *log.notes):
        warn(str(message))
    return plant, not log.errors


def _only(name: str, plant: dict[Unit, Readings]) -> dict[Unit, Readings]:
    from firmware.config import ConfigError

    chosen = {unit: readings for unit, readings in plant.items() if unit.id.casefold() == name.casefold()}
    if plant and not chosen:
        raise ConfigError(f"the logs have no unit {name!r}, only {', '.join(unit.id for unit in plant)}")
    return chosen


def _line(advice: Advice, record: Soiling | None) -> dict[str, Any]:
    from firmware.records import Soiling

    daily, estimate, calendar = advice.daily, advice.estimate, advice.calendar
    line = {name: getattr(record, name, None) for name in Soiling.model_fields if name not in _NOT_PRINTED}
    spells = estimate.spell_rates if estimate else ()
    return line | {
        "summary": advice.summary,
        "rate_per_day": rounded(advice.rate, 6),
        "cleanings": record.cleanings if record else [],
        "interval_days": advice.interval_days,
        "method": advice.method,
        "intervals": {name: each and asdict(each) for name, each in advice.intervals.items()},
        "spells": [
            {"start": daily.date(first), "end": daily.date(last), "rate_per_day": rounded(rate, 6)}
            for first, last, rate in spells
            if daily
        ],
        "year_plan": calendar
        and {
            "dates": calendar.dates,
            "cost": rounded(calendar.plan.cost, 2) if calendar.is_priced else None,
            "cost_unwashed": rounded(calendar.plan.cost_unwashed, 2) if calendar.is_priced else None,
        },
        "needs": advice.needs,
    }


def _print(advice: Advice, record: Soiling | None, currency: str) -> None:
    say(advice.summary)
    if record:
        bounds = " (95 %: {:.3f} to {:.3f})".format(*record.soiling_ratio_ci) if record.soiling_ratio_ci else ""
        say(
            f"Soiling ratio from {record.start} to {record.end}, by {record.source}: {record.soiling_ratio:.3f}{bounds}"
        )
        say(f"Cleanings: {', '.join(map(str, record.cleanings)) or 'none seen'}")
        if record.energy_lost:
            money = "" if record.money_lost is None else f", worth {record.money_lost:,.2f} {currency}".rstrip()
            say(f"Lost: {record.energy_lost / 1000:,.0f} kWh{money}")
    rows = [
        (name, each.days, *(" to ".join(str(days or "never") for days in pair) for pair in each.sensitivity.values()))
        for name, each in advice.intervals.items()
        if each
    ]
    if rows:
        headings = ("Method", "Days", "Rate −20 to +20 %", "Price −20 to +20 %", "Cost −20 to +20 %")
        print_table("Best interval without rain", headings, rows)
    if calendar := advice.calendar:
        dates, plan = ", ".join(f"{day.day} {day:%b}" for day in calendar.dates), calendar.plan
        saving = plan.cost_unwashed - plan.cost
        money = f"{abs(saving):,.0f} {currency}".rstrip()
        worth = f", which {'saves' if saving >= 0 else 'costs'} {money} a year" if calendar.is_priced else ""
        say(f"With the usual rain: {f'clean on {dates}{worth}' if dates else 'do not clean'}.")


def _draw(advice: Advice, record: Soiling | None, currency: str, out: Path) -> None:
    from firmware.report.figures import save_figure
    from firmware.report.soiling import calendar_figure, profile_figure

    if record:
        save_figure(profile_figure(record), out / "soiling.png")
    if advice.calendar and advice.calendar.is_priced:
        save_figure(calendar_figure(advice.calendar, currency), out / "cleaning-dates.png")
