"""The `pvscout` command. Each command imports its machinery when it runs, so that `--help` is quick."""

import logging
import os
import sys
from typing import Annotated

import typer

from firmware.cli import (
    analyze,
    collect,
    demo,
    doctor,
    init,
    inspect,
    iv,
    listings,
    plan,
    plant_map,
    report,
    run,
    serve,
    soiling,
    speed,
    sync,
    upkeep,
)
from firmware.cli.help import PlainCommand
from firmware.cli.output import INCOMPLETE, INTERRUPTED, WRONG_USAGE, say, summary_of, warn

_COMMANDS = (
    demo.demo,
    init.init,
    inspect.inspect,
    analyze.analyze,
    soiling.soiling,
    iv.iv,
    run.run,
    doctor.doctor,
    speed.speed,
    sync.sync,
    collect.collect,
    listings.findings,
    listings.tasks,
    report.report,
    serve.serve,
    upkeep.backup,
    upkeep.restore,
    upkeep.rename,
)

_EXAMPLES = """\b
Examples:
  pvscout demo --out demo-output/
  pvscout inspect flight/ --irradiance 750 --store data/
  pvscout analyze inverters.csv --store data/
  pvscout report --store data/ --out report/
"""

app = typer.Typer(
    help="Inspect a solar plant offline: thermal hot spots, inverter checks and maintenance tasks.",
    epilog=_EXAMPLES,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _command in _COMMANDS:
    app.command(cls=PlainCommand, short_help=summary_of(_command))(_command)
app.command("map", cls=PlainCommand, short_help=summary_of(plant_map.plant_map))(plant_map.plant_map)
app.add_typer(plan.app, name="plan")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"pvscout {version('pvscout')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


class _CompilingNotice(logging.Handler):
    """Explains the first run's wait once, however many kernels it compiles, and then shows the progress."""

    _said = False

    def emit(self, record: logging.LogRecord) -> None:
        if not self._said:
            self._said = True
            warn("Compiling for this machine, which can take a minute or more. Later runs skip it.")
        elif record.name == "vision.compiling":
            warn(f"Compiling for this machine: {record.getMessage()}")


def main() -> None:
    # If SciPy is installed, numba loads it for a BLAS that no kernel uses, which costs 25 MB and a tenth of a second.
    sys.modules.setdefault("scipy.linalg.cython_blas", None)  # type: ignore[arg-type]
    logging.basicConfig(format="%(message)s", level=logging.WARNING)
    notice = _CompilingNotice()
    for logger in map(logging.getLogger, ("vision.compiling", "vision.jit", "telemetry.jit")):
        logger.setLevel(logging.INFO)
        logger.addHandler(notice)
        logger.propagate = False
    try:
        app()
    except SystemExit as leaving:
        if leaving.code == INTERRUPTED:  # Stores are closed by now, and Python would wait for a thread that compiles.
            os._exit(INTERRUPTED)
        raise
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
