"""`pvscout plan risk`."""

from __future__ import annotations

from datetime import datetime, time
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from firmware.cli.options import AsJson, ConfigFile
from firmware.cli.output import print_json, print_table, rounded, say, warn

if TYPE_CHECKING:
    from acquisition import FailureList
    from firmware.config import Config
    from telemetry.forecast import Survival, WearModel

_DAY = 86_400
_FEW_FAILURES = 10


class TimeUnit(StrEnum):
    MINUTES = "minutes"
    HOURS = "hours"
    DAYS = "days"
    WEEKS = "weeks"
    MONTHS = "months"
    YEARS = "years"


def risk(
    failures: Annotated[Path, typer.Argument(metavar="FAILURES", help="Times between failures, or their dates.")],
    days: Annotated[int, typer.Option(metavar="N", min=1, max=36500, help="How far to look ahead.")] = 30,
    weather: Annotated[Path | None, typer.Option(metavar="LOG", help="Humidity, wind or irradiance.")] = None,
    today: Annotated[
        datetime | None, typer.Option(formats=["%Y-%m-%d"], metavar="DATE", help="The day that the list is good to.")
    ] = None,
    unit: Annotated[TimeUnit | None, typer.Option(help="Of the times, if their header does not say.")] = None,
    age: Annotated[float | None, typer.Option(metavar="T", min=0, help="Also judge an asset of this age.")] = None,
    config: ConfigFile = None,
    as_json: AsJson = False,
) -> None:
    """Each asset's chance of failing soon, from a list of past failures.

    Example: pvscout plan risk trackers.csv --days 60
    """
    import numpy as np

    from acquisition import read_failures
    from firmware.config import load_config
    from telemetry.forecast import NotEnoughDataError, fit_survival

    if age is not None and not np.isfinite(age):
        raise typer.BadParameter("must be a number", param_hint="--age")
    settings = load_config(config)
    zone = settings.site.zone
    now = datetime.combine(today, time.max, zone) if today else datetime.now(zone)
    record = read_failures(failures, now, settings.logs.date_order, unit)
    for note in record.notes:
        warn(f"{failures}: {note}")
    failed = np.array([life.failed for life in record.lives if life.length], bool)
    line: dict[str, Any] = {"type": "fit", "shape": None, "scale": None, "time_unit": record.unit}
    line |= {"failures": int(failed.sum()), "censored": int((~failed).sum())}
    try:
        fit = fit_survival(np.array([life.length for life in record.lives if life.length]), failed)
    except NotEnoughDataError as error:
        print_json(line | {"note": str(error)}) if as_json else say(f"{failures}: {error}")
        return
    if failed.sum() < _FEW_FAILURES:
        warn(f"only {failed.sum()} failures: the fit is rough, and tends to overstate the shape")
    wear = _wear_model(record, weather, fit, settings) if weather else None
    line |= {"shape": fit.shape, "scale": fit.scale}
    if wear:
        line |= {"weather_r_squared": wear.r_squared, "age_only_r_squared": wear.age_only_r_squared}
        line |= {"weather_used": wear.is_useful}
    assets = _assets(record, fit, wear if wear and wear.is_useful else None, days, age)
    if as_json:
        for each in (line, *assets):
            print_json(each)
    else:
        _print_text(line, assets, days)


def _wear_model(record: FailureList, log: Path, fit: Survival, config: Config) -> WearModel | None:
    from firmware.electrical import read_plant
    from telemetry.forecast import NotEnoughDataError, fit_wear

    plant, read = read_plant([log], config)
    if read.errors:
        raise read.errors[0]
    lives = [(life.start, life.start + life.length * _DAY) for life in record.lives if life.failed and life.start]
    try:
        if not plant:
            raise NotEnoughDataError("it holds no weather")
        return fit_wear(lives, max(plant.values(), key=lambda readings: readings.time.size), fit.shape)
    except NotEnoughDataError as error:
        warn(f"{log}: {error}")
        return None


def _assets(
    record: FailureList, fit: Survival, wear: WearModel | None, days: int, extra_age: float | None
) -> list[dict[str, Any]]:
    """The likeliest to fail first."""
    present = [(life.asset, life.length, life.start) for life in record.present.values()]
    if extra_age is not None or not present:
        present.append(("any", extra_age or 0.0, None))
    assets: list[dict[str, Any]] = [
        {"type": "asset", "asset": asset, "age": age, "days": days}
        | {"chance": fit.chance(age, days / record.days_in_unit)}
        | {"wear": wear.wear(start, age * _DAY, days * _DAY) if wear and start else None}
        for asset, age, start in present
    ]
    return sorted(assets, key=lambda each: (-each["chance"], each["asset"]))


def _print_text(fit: dict[str, Any], assets: list[dict[str, Any]], days: int) -> None:
    say(
        f"Weibull shape {fit['shape']:.2f}, scale {fit['scale']:.1f} {fit['time_unit']},"
        f" from {fit['failures']} failures and {fit['censored']} runs without one."
    )
    if "weather_used" in fit:
        verdict = "used" if fit["weather_used"] else "not used"
        say(
            f"On the latest failures, R² is {fit['weather_r_squared']:.2f} with the weather and"
            f" {fit['age_only_r_squared']:.2f} by age alone, so the weather is {verdict}."
        )
    shown = 4 if fit.get("weather_used") else 3
    print_table(
        f"The next {days} days",
        ("Asset", f"Age, {fit['time_unit']}", "Chance of failing, %", "Wear by then, 0 to 1")[:shown],
        ((a["asset"], round(a["age"], 1), round(100 * a["chance"], 1), rounded(a["wear"], 2))[:shown] for a in assets),
    )
