"""`pvscout plan` and its subcommands."""

import typer

from firmware.cli.plan import baseline, fieldwork, risk, year

app = typer.Typer(help="Plan the year's maintenance, a survey, or which machine may fail.", rich_markup_mode=None)
app.callback(invoke_without_command=True)(year.overview)
app.command()(year.calendar)
app.command()(year.cost)
app.command()(fieldwork.survey)
app.command()(fieldwork.hours)
app.command()(baseline.baseline)
app.command()(risk.risk)
