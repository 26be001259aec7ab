"""`pvscout plan` and its subcommands."""

import typer

app = typer.Typer(help="Plan the year's maintenance, a survey, or which machine may fail.", rich_markup_mode=None)
