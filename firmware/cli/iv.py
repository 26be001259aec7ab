"""`pvscout iv`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from firmware.cli.options import AsJson, ConfigFile
from firmware.cli.output import INCOMPLETE, print_json, print_table, rounded, warn

if TYPE_CHECKING:
    from telemetry import Curve

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")


def iv(
    curves: Annotated[
        list[Path], typer.Argument(metavar="CURVE...", help="Tables of voltage and current, or folders.")
    ],
    config: ConfigFile = None,
    as_json: AsJson = False,
) -> None:
    """Give each I-V curve's figures, and say whether it is distorted.

    Example: pvscout iv string-3.csv
    """
    from acquisition import InputError
    from firmware.config import load_config

    load_config(config)
    judged, complete = {}, True
    for path in [file for given in curves for file in _files(given)]:
        try:
            judged[str(path)] = _judge(path)
        except InputError as error:
            warn(str(error))
            complete = False
    _print(judged, as_json)
    raise typer.Exit(0 if complete else INCOMPLETE)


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
        rows = (
            (
                file,
                *(rounded(x, 3) for x in (c.isc, c.voc, c.pmp, c.fill_factor)),
                "distorted" if c.distorted else "smooth",
            )
            for file, c in curves.items()
        )
        print_table("Curves", ("File", "Isc, A", "Voc, V", "Pmp, W", "Fill factor", "Shape"), rows)
