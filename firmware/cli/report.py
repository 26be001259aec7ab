"""`pvscout report`."""

from pathlib import Path
from typing import Annotated

import typer

from firmware.cli.options import AnyStore, AsJson, ConfigFile, Language, open_archive
from firmware.cli.output import print_json, say


def report(
    out: Annotated[
        Path, typer.Option(metavar="DIR", file_okay=False, help="Write the page, the CSV tables and the GeoJSON here.")
    ],
    language: Annotated[Language, typer.Option(case_sensitive=False, help="English or Spanish.")] = Language.EN,
    config: ConfigFile = None,
    store: AnyStore = None,
    as_json: AsJson = False,
) -> None:
    """Write a report that opens with no network, from a device's or a collector's store.

    Example: pvscout report --store office/ --out report/
    """
    from firmware.config import load_config
    from firmware.report import write_report

    settings = load_config(config)
    with open_archive(settings, store) as archive:
        page = write_report(archive, out, settings, language.value)
    if as_json:
        print_json({"page": str(page)})
    else:
        say(str(page))
