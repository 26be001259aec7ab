"""`pvscout plan survey` and `plan hours`."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from firmware.cli.options import AsJson, ConfigFile
from firmware.cli.output import INCOMPLETE, print_json, print_table, say, warn

_EXAMPLE_MODULES = 4320


def _finite(value: float) -> float:
    if math.isnan(value):
        raise typer.BadParameter("expected a number")
    return value


_Count = Annotated[int, typer.Option(min=1, max=10**6, metavar="N")]
_Minutes = Annotated[float, typer.Option(min=0, max=1440, metavar="MIN", callback=_finite)]


def survey(
    modules: Annotated[int | None, typer.Option(min=1, max=10**8, metavar="N", help="Else the config's.")] = None,
    crew: Annotated[int | None, typer.Option(min=1, max=10**4, metavar="N", help="People, each with a camera.")] = None,
    days: Annotated[int | None, typer.Option(min=1, max=10**4, metavar="N", help="Find the crew for this.")] = None,
    hours: Annotated[float, typer.Option(min=0.1, max=24, metavar="H", callback=_finite, help="Usable, a day.")] = 5,
    modules_per_image: _Count = 4,
    modules_per_array: _Count = 20,
    arrays_per_block: _Count = 24,
    image_minutes: Annotated[float, typer.Option(min=0.001, max=1440, metavar="MIN", callback=_finite)] = 2,
    array_minutes: _Minutes = 2,
    block_minutes: _Minutes = 4,
    config: ConfigFile = None,
    as_json: AsJson = False,
) -> None:
    """Give the time, the days and the crew that a thermal survey on foot takes.

    Example: pvscout plan survey --modules 4320 --crew 3
    """
    from firmware.config import ConfigError, load_config
    from firmware.maintenance.planning import Survey

    if crew and days:
        raise ConfigError("give --crew or --days, and the other is worked out")
    sizes = [(unit.modules_in_series or 0) * (unit.strings or 1) for unit in load_config(config).unit]
    if not (modules := modules or (sum(sizes) if all(sizes) else 0)):
        modules = _EXAMPLE_MODULES
        warn(f"This is for an example plant of {modules:,} modules; give yours with --modules.")
    shape = (modules_per_image, modules_per_array, arrays_per_block)
    plan = Survey(modules, *shape, image_minutes, array_minutes, block_minutes, hours)
    crew = plan.crew(days) if days else crew or 1
    if as_json:
        print_json(
            {**asdict(plan), "images": plan.images, "minutes": plan.minutes, "crew": crew, "days": plan.days(crew)}
        )
        return
    say(f"{modules:,} modules: {plan.images:,} images, {plan.minutes:,.0f} minutes ({plan.minutes / 60:,.1f} h).")
    say(f"Days for a crew of {crew}, at {hours:g} usable hours a day: {plan.days(crew)}")


def hours(
    files: Annotated[list[Path], typer.Argument(metavar="PVGIS.csv...", help="PVGIS hourly data, or a weather log.")],
    config: ConfigFile = None,
    as_json: AsJson = False,
) -> None:
    """Give the hours that are likely to be bright enough for a survey, by season.

    Example: pvscout plan hours timeseries.csv --config plant.toml
    """
    from acquisition import IEC_GATE, Gate, InputError, read_logs
    from firmware.config import Profile, load_config
    from firmware.maintenance.planning import usable_hours

    settings = load_config(config)
    zone, logs, gate = settings.site.zone, settings.logs, settings.gate
    profile = IEC_GATE if gate.profile is Profile.IEC else Gate()
    limit = profile.min_irradiance if gate.min_irradiance is None else gate.min_irradiance
    log = read_logs(files, zone, logs.date_order, logs.columns, logs.files)
    for problem in (*log.notes, *log.errors):
        warn(str(problem))
    series = next((each for each in log.units.values() if "irradiance" in each.columns), None)
    if series is None and log.errors:
        raise typer.Exit(INCOMPLETE)
    if not (seasons := series and usable_hours(series.time, series.columns["irradiance"], zone, limit)):
        raise InputError(files[0], "has no irradiance; from PVGIS, take hourly data without radiation components")
    if as_json:
        for season in seasons:
            print_json({**asdict(season), "min_irradiance": limit, "timezone": str(zone)})
    else:
        rows = ((s.season, s.usable_hours, _window(s.first_hour, s.last_hour), s.mean_hours, s.days) for s in seasons)
        headings = ("Season", "Usable hours", f"When ({zone})", "Mean a day", "Days in file")
        print_table(f"Hours that reach {limit:g} W/m² on most days", headings, rows)
    raise typer.Exit(INCOMPLETE if log.errors else 0)


def _window(first: int | None, last: int | None) -> str | None:
    return None if first is None or last is None else f"{first:02}:00-{last + 1:02}:00"
