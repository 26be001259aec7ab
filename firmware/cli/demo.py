"""`pvscout demo`."""

from __future__ import annotations

import shlex
import tempfile
from dataclasses import asdict
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from firmware.cli.options import AsJson
from firmware.cli.output import INCOMPLETE, print_json, print_table, say, warn

if TYPE_CHECKING:
    from firmware.demo import DemoResult


def demo(
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", file_okay=False, help="Keep the report, pictures and stores here.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Do the whole job on a simulated plant with known faults.

    Example: pvscout demo --out demo-output/
    """
    if not find_spec("amqtt"):  # The broker comes last, which would be a minute late to say so.
        warn("the demo needs the `demo` extra: pip install 'pvscout[demo]'")
        raise typer.Exit(INCOMPLETE)

    from firmware.demo import run_demo

    with tempfile.TemporaryDirectory() as scratch:
        result = run_demo(out or Path(scratch), warn)
    if as_json:
        print_json(asdict(result))
    else:
        _print(result)
    if out:
        warn(f"Open the report: {out / 'report/index.html'}. The annotated pictures are in {out / 'pictures'}.")
        warn(f"To open the crew's page, run: pvscout serve --store {shlex.quote(str(out / 'office'))}")
    else:
        warn("Give --out DIR to keep the report and the pictures, and to open the crew's page with `pvscout serve`.")
    raise typer.Exit(0 if result.delivered == result.stored else INCOMPLETE)


def _print(result: DemoResult) -> None:
    print_table("Faults", ("Planted", "Found"), ((fault.planted, fault.found or "MISSED") for fault in result.faults))
    print_table("Refused frames", ("File", "Reason"), result.refused.items())
    print_table("False alarms", ("Finding",), ((summary,) for summary in result.false_alarms))
    found = sum(fault.found is not None for fault in result.faults)
    say(f"Planted {len(result.faults)} faults and found {found}.")
    say(f"Refused {len(result.refused)} of {result.frames} frames.")
    say(f"Delivered {result.delivered} of {result.stored} records to the collector.")
