"""`pvscout plan` and its subcommands."""

import typer

from firmware.cli.plan import baseline, risk

app = typer.Typer(help="Plan the year's maintenance, a survey, or which machine may fail.", rich_markup_mode=None)
app.command()(baseline.baseline)
app.command()(risk.risk)
