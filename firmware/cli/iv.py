"""`pvscout iv`."""

from __future__ import annotations

from collections import Counter, defaultdict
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
    judged: dict[tuple[str, str], Curve] = {}
    complete = True
    for path in [file for given in curves for file in _files(given)]:
        try:
            curves_of_file, is_whole = _judge(path)
            judged |= curves_of_file
            complete &= is_whole
        except InputError as error:
            warn(str(error))
            complete = False
    _print(judged, as_json)
    if settings.store.path:
        _record(judged, unit or None, string or None, settings)
    raise typer.Exit(0 if complete else INCOMPLETE)


def _record(curves: dict[tuple[str, str], Curve], unit: str | None, string: str | None, config: Config) -> None:
    from firmware.electrical import curve_finding
    from firmware.maintenance import record_findings
    from firmware.records import FINDINGS, Clock

    now = Clock(config.site.zone).now()
    with open_store(config) as store, store.transaction() as transaction:
        for (file, _), curve in curves.items():
            if curve.distorted:
                finding = curve_finding(curve, file, config.site.name, unit, string, now)
                if held := transaction.get(FINDINGS, finding.id):  # Read again, a curve can only gain a place.
                    finding = held.model_copy(update={"unit": unit or held.unit, "string": string or held.string})
                record_findings(transaction, [finding], now, config)


def _files(path: Path) -> list[Path]:
    inside = sorted(file for file in path.rglob("[!.]*") if file.suffix.lower() in _SUFFIXES)
    return inside or [path]


def _judge(path: Path) -> tuple[dict[tuple[str, str], Curve], bool]:
    """The curves by file and name, and whether each could be judged."""
    import numpy as np

    from acquisition import read_curves
    from telemetry.curves import among_their_like, judge_curve

    sweeps = read_curves(path)
    uses = Counter(sweep.name for sweep in sweeps)
    curves, failures = {}, defaultdict(list)
    for number, sweep in enumerate(sweeps, 1):
        name = sweep.name if uses[sweep.name] == 1 else f"{sweep.name} ({number})"
        try:
            curves[str(path), name] = judge_curve(sweep.voltage, sweep.current, sweep.irradiance)
        except ValueError as error:
            failures[str(error)].append(name)
    for cause, names in failures.items():
        warn(f"{path}: {cause}" + (f"; curves left out: {len(names)}, from {names[0]!r}" if names[0] else ""))
    if not any(np.isfinite(sweep.irradiance).any() for sweep in sweeps):
        curves = dict(zip(curves, among_their_like(list(curves.values())), strict=True))
    return curves, not failures


def _print(curves: dict[tuple[str, str], Curve], as_json: bool) -> None:
    if as_json:
        for (file, name), curve in curves.items():
            print_json({"file": file, "sweep": name or None, **asdict(curve)})
    elif curves:
        rows = [
            (
                f"{file} {name}".rstrip(),
                *(rounded(x, 3) for x in (c.isc, c.voc, c.pmp, c.fill_factor)),
                f"unusable: {c.unusable}" if c.unusable else "distorted" if c.distorted else "smooth",
            )
            for (file, name), c in curves.items()
        ]
        print_file_table("Curves", ("File", "Isc, A", "Voc, V", "Pmp, W", "Fill factor", "Shape"), rows)
