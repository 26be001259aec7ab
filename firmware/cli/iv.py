"""`pvscout iv`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from firmware.cli.options import AsJson, ConfigFile, SiteName, StoreFolder, open_store
from firmware.cli.output import INCOMPLETE, print_file_table, print_json, rounded, warn

if TYPE_CHECKING:
    from firmware.config import Config
    from telemetry import Curve

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")


def iv(
    curves: Annotated[
        list[Path], typer.Argument(metavar="CURVE...", help="Tables of voltage and current, or folders.")
    ],
    unit: Annotated[str | None, typer.Option(metavar="ID", help="The inverter or input they were traced on.")] = None,
    string: Annotated[str | None, typer.Option(metavar="NAME", help="The string, as the layout names it.")] = None,
    site: SiteName = None,
    config: ConfigFile = None,
    store: StoreFolder = None,
    as_json: AsJson = False,
) -> None:
    """Give each I-V curve's figures, and say whether it is distorted. With a store, that is a finding.

    Example: pvscout iv string-3.csv --string S3 --store data/
    """
    from acquisition import InputError
    from firmware.config import ConfigError, load_config

    settings = load_config(config, site={"name": site}, store={"path": store})
    if (unit or string) and not settings.store.path:
        raise ConfigError("--unit and --string place a stored finding, so they need --store")
    if not f"{unit}{string}".isprintable():
        raise ConfigError("--unit and --string are names in printable text")
    judged, complete = {}, True
    for path in [file for given in curves for file in _files(given)]:
        try:
            judged[str(path)] = _judge(path)
        except InputError as error:
            warn(str(error))
            complete = False
    _print(judged, as_json)
    if settings.store.path:
        _record(judged, unit or None, string or None, settings)
    raise typer.Exit(0 if complete else INCOMPLETE)


def _record(curves: dict[str, Curve], unit: str | None, string: str | None, config: Config) -> None:
    from firmware.electrical import curve_finding
    from firmware.maintenance import record_findings
    from firmware.records import FINDINGS, Clock

    now = Clock(config.site.zone).now()
    with open_store(config) as store, store.transaction() as transaction:
        for file, curve in curves.items():
            if curve.distorted:
                finding = curve_finding(curve, file, config.site.name, unit, string, now)
                if held := transaction.get(FINDINGS, finding.id):  # Read again, a curve can only gain a place.
                    finding = held.model_copy(update={"unit": unit or held.unit, "string": string or held.string})
                record_findings(transaction, [finding], now, config)


def _files(path: Path) -> list[Path]:
    inside = sorted(file for file in path.rglob("[!.]*") if file.suffix.lower() in _SUFFIXES)
    return inside or [path]


def _judge(path: Path) -> Curve:
    from acquisition import InputError, read_curve
    from telemetry import judge_curve

    points = read_curve(path)
    try:
        return judge_curve(*points)
    except ValueError as error:
        raise InputError(path, str(error)) from error


def _print(curves: dict[str, Curve], as_json: bool) -> None:
    if as_json:
        for file, curve in curves.items():
            print_json({"file": file, **asdict(curve)})
    elif curves:
        rows = [
            (
                file,
                *(rounded(x, 3) for x in (c.isc, c.voc, c.pmp, c.fill_factor)),
                "distorted" if c.distorted else "smooth",
            )
            for file, c in curves.items()
        ]
        print_file_table("Curves", ("File", "Isc, A", "Voc, V", "Pmp, W", "Fill factor", "Shape"), rows)
