"""`pvscout plan`, `plan calendar` and `plan cost`."""

from __future__ import annotations

from dataclasses import asdict
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from firmware.cli.options import AnyStore, AsJson, ConfigFile, Language, open_archive
from firmware.cli.output import print_json, print_table, say, warn

if TYPE_CHECKING:
    from firmware.config import Config
    from firmware.records import Task


def overview(
    context: typer.Context, config: ConfigFile = None, store: AnyStore = None, as_json: AsJson = False
) -> None:
    if context.invoked_subcommand is None:
        calendar(config=config, store=store, as_json=as_json)
        cost(config, as_json)
    elif config or store or as_json:
        context.fail(f"options go after the subcommand: pvscout plan {context.invoked_subcommand} --help")


def calendar(
    start: Annotated[
        datetime | None, typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="Today, if not given.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write it as iCalendar too.")] = None,
    language: Annotated[Language, typer.Option(help="Of the work's titles and steps.")] = Language.EN,
    config: ConfigFile = None,
    store: AnyStore = None,
    as_json: AsJson = False,
) -> None:
    """List a year of routines. With a store, they follow from what was done, and its open repairs are listed too.

    Example: pvscout plan calendar --store office/ --out plant.ics
    """
    from firmware.config import ConfigError, load_config
    from firmware.maintenance.planning import to_icalendar, year_ahead

    settings = load_config(config)
    now = datetime.now(settings.site.zone)
    if start and not 2000 <= start.year <= 2200:
        raise ConfigError(f"--start is between the years 2000 and 2200, not {start.date()}")
    entries = year_ahead(settings, (start or now).date(), *_history(settings, store), language)
    if as_json:
        for entry in entries:
            print_json({"type": "event", **asdict(entry)})
    else:
        rows = ((entry.date, entry.title, entry.place or "plant", entry.task) for entry in entries)
        print_table("The year ahead", ("Date", "Work", "Where", "Task"), rows)
    if out and not entries:
        warn(f"{out}: not written, since iCalendar needs at least one event")
    elif out:
        path = out / "plan.ics" if out.is_dir() else out
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(to_icalendar(entries, now))


def cost(config: ConfigFile = None, as_json: AsJson = False) -> None:
    """Give the routines' yearly cost, with and without automatic image analysis.

    Example: pvscout plan cost --config plant.toml
    """
    from firmware.config import load_config
    from firmware.config.catalogue import load_catalogue
    from firmware.maintenance.planning import yearly_costs

    settings = load_config(config)
    own = settings.maintenance.catalogue
    costs, currency = yearly_costs(load_catalogue(own)), (own and settings.tariff.currency) or None
    total, manual = round(sum(each.cost for each in costs), 2), round(sum(each.manual_cost for each in costs), 2)
    saving = round(manual - total, 2)
    if as_json:
        for each in costs:
            print_json({"type": "cost", **asdict(each)})
        print_json({"type": "total", "cost": total, "manual_cost": manual, "saving": saving, "currency": currency})
    else:
        headings = ("Routine", "Times", "Hours", "Cost", "Manual h", "Manual cost")
        rows = [
            (each.title, each.times, each.hours, _money(each.cost), each.manual_hours, _money(each.manual_cost))
            for each in costs
        ]
        totals = ("Total", "", "", _money(total), "", _money(manual))
        print_table("A year's cost, with automatic analysis and with manual", headings, [*rows, totals])
        say(f"Automatic analysis saves {saving:,.2f} {currency or ''}".rstrip() + " a year.")
    if not own:
        warn("These are example rates, for about 4,320 modules; give your own in maintenance.catalogue.")


def _history(config: Config, location: str | None) -> tuple[list[Task], date | None]:
    from firmware.maintenance import counted_since
    from firmware.maintenance.twins import shown_once
    from sync import Store

    # A config's store does not exist until something has been recorded.
    if not (location or config.store.url or (config.store.path and config.store.path.exists())):
        return [], None
    with open_archive(config, location) as archive:
        since = counted_since(archive) if isinstance(archive, Store) else None
        return [stored.record for stored in shown_once(archive).tasks], since


def _money(amount: float) -> str:
    return f"{amount:>9,.2f}"
