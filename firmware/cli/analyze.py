"""`pvscout analyze`."""

from __future__ import annotations

from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from firmware.cli.options import AsJson, ConfigFile, StoreFolder, open_store
from firmware.cli.output import INCOMPLETE, print_json, print_table, rounded, warn

if TYPE_CHECKING:
    from firmware.electrical import LogResult


def analyze(
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help="Inverter and weather logs, or folders.")],
    config: ConfigFile = None,
    store: StoreFolder = None,
    as_json: AsJson = False,
) -> None:
    """Check recorded inverter and weather logs.

    Example: pvscout analyze june.csv --config plant.toml
    """
    from firmware.config import load_config
    from firmware.electrical import analyze_logs
    from firmware.maintenance import electrical_findings, record_findings

    settings = load_config(config, store={"path": store})
    result = analyze_logs(logs, settings)
    if settings.store.path:
        findings = electrical_findings(result.diagnosis.faults, settings.site.name)
        with open_store(settings) as records, records.transaction() as transaction:
            record_findings(transaction, findings, datetime.now(settings.site.zone).date())
    print_analysis(result, as_json)
    raise typer.Exit(INCOMPLETE if result.errors else 0)


def print_analysis(result: LogResult, as_json: bool) -> None:
    for message in (*result.errors, *result.notes):
        warn(str(message))
    days, faults = result.diagnosis.days, result.diagnosis.faults
    if as_json:
        for day in days:
            print_json({"type": "day", **asdict(day)})
        for fault in faults:
            print_json({"type": "finding", **asdict(fault)})
    elif days:
        print_table(
            "Days",
            ("Date", "Unit", "kWh", "PR", "Ratio"),
            ((day.date, day.unit, _kwh(day.energy), rounded(day.pr, 3), rounded(day.ratio, 3)) for day in days),
        )
        print_table(
            "Findings",
            ("Kind", "Unit", "Start", "End", "kWh lost", "Detail"),
            ((f.kind, f.unit, f.start, f.end, _kwh(f.energy_lost), f.detail) for f in faults),
        )


def _kwh(watt_hours: float | None) -> float | None:
    return None if watt_hours is None else round(watt_hours / 1000, 2)
