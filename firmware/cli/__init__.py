"""The `pvscout` command. Each command imports its machinery when it runs, so that `--help` is quick."""

import logging
import sys

import typer

from firmware.cli import analyze, collect, demo, doctor, inspect, iv, listings, plan, report, run, soiling, sync
from firmware.cli.output import INCOMPLETE, WRONG_USAGE, warn

_COMMANDS = (
    demo.demo,
    inspect.inspect,
    analyze.analyze,
    soiling.soiling,
    iv.iv,
    run.run,
    doctor.doctor,
    sync.sync,
    collect.collect,
    listings.findings,
    listings.tasks,
    report.report,
)

app = typer.Typer(
    help="Inspect a solar plant offline: thermal hot spots, inverter checks and maintenance tasks.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _command in _COMMANDS:
    app.command()(_command)
app.add_typer(plan.app, name="plan")


def main() -> None:
    logging.basicConfig(format="%(message)s", level=logging.WARNING)
    try:
        app()
    except Exception as error:
        sys.exit(_report(error))


def _report(error: Exception) -> int:
    """One line and an exit code for what a user can mend. Anything else is a bug, and keeps its traceback."""
    from acquisition import InputError
    from firmware.config import ConfigError
    from sync import SyncError

    if not isinstance(error, ConfigError | InputError | SyncError | OSError):
        raise error
    warn(f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and error.filename else str(error))
    return WRONG_USAGE if isinstance(error, ConfigError) else INCOMPLETE
