"""`pvscout analyze`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from firmware.cli.options import AsJson, ConfigFile, StoreFolder, open_store
from firmware.cli.output import INCOMPLETE, print_json, print_table, rounded, warn

if TYPE_CHECKING:
    from acquisition import Column
    from firmware.electrical import LogResult
    from telemetry import Diagnosis

_MOST_DAY_ROWS = 100


def analyze(
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help="Inverter and weather logs, or folders.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write charts and CSV tables here.")] = None,
    config: ConfigFile = None,
    store: StoreFolder = None,
    as_json: AsJson = False,
) -> None:
    """Check recorded inverter and weather logs.

    Example: pvscout analyze june.csv --config plant.toml
    """
    from firmware.clock import Clock
    from firmware.config import load_config
    from firmware.electrical import analyze_logs, record_performance
    from firmware.maintenance import record_faults

    settings = load_config(config, store={"path": store})
    result = analyze_logs(logs, settings)
    if settings.store.path:
        with open_store(settings) as records, records.transaction() as transaction:
            record_faults(transaction, result.diagnosis.faults, Clock(settings.site.zone).now(), settings)
            record_performance(transaction, result.diagnosis, settings.site.name)
    print_analysis(result, as_json)
    if out:
        from firmware.report import write_diagnosis

        write_diagnosis(result.diagnosis, out, settings.site.zone, settings.logs.min_pr)
    raise typer.Exit(INCOMPLETE if result.errors else 0)


def print_analysis(result: LogResult, as_json: bool) -> None:
    for line in _understood(result.columns):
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
        }
        for kind, lines in kinds.items():
            for line in lines:
                print_json({"type": kind, **asdict(line)})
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


def _understood(columns: Sequence[Column]) -> Iterator[str]:
    for file, own in groupby(columns, lambda column: column.file):
        read, ignored = [], []
        for column in own:
            if column.quantity:
                parts = (
                    column.quantity,
                    column.measured_in and f"in {column.measured_in}",
                    column.unit and f"of {column.unit}",
                )
                read.append(f"  {column.header!r} is {' '.join(filter(None, parts))}{' (assumed)' * column.assumed}")
                others = column.files - 1
            else:
                ignored.append(repr(column.header))
        yield f"{file}{f' and {others} files like it' if read and others else ''}:"
        yield from read
        if ignored:
            yield f"  not used: {', '.join(ignored)}"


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
        "Findings",
        ("Kind", "Unit", "Start", "End", "kWh lost", "Detail"),
        ((f.kind, f.unit, f.start, f.end, _kwh(f.energy_lost), f.detail) for f in found.faults),
    )


def _kwh(watt_hours: float | None) -> float | None:
    return None if watt_hours is None else round(watt_hours / 1000, 2)
