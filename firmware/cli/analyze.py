"""`pvscout analyze`."""

from __future__ import annotations

from dataclasses import asdict, replace
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from firmware.cli.columns import understood
from firmware.cli.options import AsJson, ConfigFile, SiteName, StoreFolder, open_store
from firmware.cli.output import INCOMPLETE, print_json, print_table, rounded, shown_fields, suggest_next, warn

if TYPE_CHECKING:
    from firmware.electrical import LogResult
    from telemetry import Diagnosis, Summary

_MOST_DAY_ROWS = 100


def analyze(
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help="Inverter and weather logs, or folders.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", file_okay=False, help="Write charts and CSV tables here.")
    ] = None,
    columns: Annotated[bool, typer.Option("--columns", help="Say how every column was read.")] = False,
    corrected: Annotated[bool, typer.Option("--corrected", help="They replace the stored days that differ.")] = False,
    site: SiteName = None,
    config: ConfigFile = None,
    store: StoreFolder = None,
    as_json: AsJson = False,
) -> None:
    """Check recorded inverter and weather logs.

    Example: pvscout analyze june.csv --config plant.toml
    """
    from firmware.config import load_config
    from firmware.electrical import analyze_logs, record_logs
    from firmware.records import Clock

    settings = load_config(config, site={"name": site}, store={"path": store})
    result = analyze_logs(logs, settings)
    if settings.store.path:
        with open_store(settings) as records:
            notes = record_logs(records, result, Clock(settings.site.zone).now(), settings, corrected=corrected)
        result = replace(result, notes=(*result.notes, *notes))
    print_analysis(result, as_json, every_column=columns)
    if out:
        from firmware.report import write_diagnosis

        write_diagnosis(result.diagnosis, out, settings.site.zone, settings.logs.min_pr)
    if result.diagnosis.faults and not as_json:
        suggest_next(settings.store.path)
    raise typer.Exit(INCOMPLETE if result.errors else 0)


def print_analysis(result: LogResult, as_json: bool, *, every_column: bool = False) -> None:
    for line in understood(result.columns, every_column):
        warn(line)
    for message in (*result.errors, *result.notes):
        warn(str(message))
    found = result.diagnosis
    if as_json:
        kinds: dict[str, list[Any]] = {
            "day": found.days,
            "month": found.months,
            "peer": found.peers,
            "finding": found.faults,
            "summary": found.summaries,
        }
        for kind, lines in kinds.items():
            for line in lines:
                print_json({"type": kind, **shown_fields(line)})
        for unit, check in found.checks.items():
            if fit := check.calibration:
                inverter = asdict(fit.inverter) if fit.inverter else None
                print_json(
                    {
                        "type": "model",
                        "unit": unit,
                        "operational_loss": fit.operational_loss,
                        "r_squared": fit.r_squared,
                        "inverter": inverter,
                    }
                )
    elif found.days or found.months:
        _print_tables(found)


def _print_tables(found: Diagnosis) -> None:
    by_day = 0 < len(found.days) <= _MOST_DAY_ROWS
    print_table(
        "Days" if by_day else "Months (--out or --json gives each day)",
        ("Date", "Unit", "kWh", "PR", "PR at 25 °C", "Ratio"),
        (
            (
                f"{each.date}"[: None if by_day else 7],
                each.unit,
                _kwh(each.energy),
                *(rounded(x, 3) for x in (each.pr, each.corrected_pr, each.ratio)),
            )
            for each in (found.days if by_day else found.months)
        ),
    )
    print_table(
        "Over the whole log",
        ("Unit", "Judged by", "Available", "Change a year", "kWh lost"),
        (
            (each.unit, _spaced(each.reference), _percent(each.availability), _degradation(each), _losses(each))
            for each in found.summaries
        ),
    )
    print_table(
        "Findings",
        ("Kind", "Unit", "Start", "For", "kWh lost", "Detail"),
        ((f.kind, f.unit, f.start, _duration(f.end - f.start), _kwh(f.energy_lost), f.detail) for f in found.faults),
    )


def _spaced(code: str) -> str:
    return code.replace("_", " ")


def _percent(share: float | None) -> str | None:
    return None if share is None else f"{100 * share:.2f} %"


def _degradation(summary: Summary) -> str | None:
    if summary.degradation_interval is None:
        return None
    low, high = summary.degradation_interval
    return f"{_percent(summary.degradation_per_year)} ({100 * low:.2f} to {100 * high:.2f})"


def _losses(summary: Summary) -> str:
    largest_first = sorted(summary.losses.items(), key=lambda each: -each[1])
    return ", ".join(f"{_spaced(cause)} {lost / 1000:,.1f}" for cause, lost in largest_first if lost >= 50)


def _duration(span: timedelta) -> str:
    hours = span / timedelta(hours=1)
    return f"{hours:.3g} h" if hours < 48 else f"{hours / 24:.0f} days"


def _kwh(watt_hours: float | None) -> float | None:
    return None if watt_hours is None else round(watt_hours / 1000, 2)
