"""`pvscout plan baseline`."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from firmware.cli.options import AsJson, ConfigFile, StoreFolder, open_store
from firmware.cli.output import INCOMPLETE, print_json, print_table, shown_fields, warn

if TYPE_CHECKING:
    from telemetry import Fault
    from telemetry.forecast import Outlook


def baseline(
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help="Inverter and weather logs, or folders.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", file_okay=False, help="Draw expected against actual output here.")
    ] = None,
    config: ConfigFile = None,
    store: StoreFolder = None,
    as_json: AsJson = False,
) -> None:
    """Learn each unit's healthy output, and warn where it falls under it.

    Example: pvscout plan baseline logs/ --out charts
    """
    from firmware.config import load_config
    from firmware.electrical import read_plant, record_faults
    from firmware.electrical.warning import forecast_logs, site_findings
    from firmware.records import Clock

    settings = load_config(config, store={"path": store})
    plant, log = read_plant(logs, settings)
    with open_store(settings) if settings.store.path else nullcontext() as records:
        outlooks, notes = forecast_logs(plant, settings, site_findings(records, settings) if records else ())
        warnings = [warning for outlook in outlooks for warning in outlook.warnings]
        if records:
            with records.transaction() as transaction:
                record_faults(transaction, warnings, Clock(settings.site.zone).now(), settings)
    for message in (*log.errors, *log.notes, *notes):
        warn(str(message))
    if outlooks:
        (_print_lines if as_json else _print_tables)(outlooks, warnings)
    if out:
        from firmware.report.forecast import write_outlooks

        write_outlooks(outlooks, out, settings.site.zone)
    raise typer.Exit(INCOMPLETE if log.errors else 0)


def _print_lines(outlooks: Sequence[Outlook], warnings: Sequence[Fault]) -> None:
    for outlook in outlooks:
        found = outlook.baselines
        sizes = {"fitted_hours": found.fitted_hours, "tested_hours": found.tested_hours}
        for name, score in found.scores.items():
            line = {"type": "model", "unit": outlook.unit, "model": name, **asdict(score)}
            print_json({**line, "used": name in found.used, **sizes})
    for warning in warnings:
        print_json({"type": "finding", **shown_fields(warning)})


def _print_tables(outlooks: Sequence[Outlook], warnings: Sequence[Fault]) -> None:
    print_table(
        "Error (and R²) on the last quarter of the healthy hours, which no model was fitted to",
        ("Unit", "Hours", "Regression", "Weibull-Eyring", "Neural", "Used for alarms"),
        (
            (
                each.unit,
                each.baselines.tested_hours,
                *(f"{100 * score.error:.1f} % ({score.r_squared:.3f})" for score in each.baselines.scores.values()),
                ", ".join(each.baselines.used) or "none",
            )
            for each in outlooks
        ),
    )
    print_table("Warnings", ("Unit", "Start", "End", "Detail"), ((w.unit, w.start, w.end, w.detail) for w in warnings))
