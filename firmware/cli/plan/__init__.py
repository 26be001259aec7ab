"""`pvscout plan` and its subcommands."""

import typer

from firmware.cli.help import PlainCommand
from firmware.cli.output import summary_of
from firmware.cli.plan import baseline, fieldwork, risk, year

app = typer.Typer(help="Plan the year's maintenance, a survey, or which machine may fail.", rich_markup_mode=None)
app.callback(invoke_without_command=True)(year.overview)
for _command in (year.calendar, year.cost, fieldwork.survey, fieldwork.hours, baseline.baseline, risk.risk):
    app.command(cls=PlainCommand, short_help=summary_of(_command))(_command)
