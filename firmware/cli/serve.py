"""`pvscout serve`."""

import time
from typing import Annotated

import typer

from firmware.cli.options import AnyStore, AsJson, ConfigFile, open_archive, stop_signal
from firmware.cli.output import print_json, say

_POLL_SECONDS = 0.2


def serve(
    listen: Annotated[
        str | None,
        typer.Option(metavar="HOST:PORT", help="127.0.0.1:8080 unless given. Any other host needs a password."),
    ] = None,
    config: ConfigFile = None,
    store: AnyStore = None,
    as_json: AsJson = False,
) -> None:
    """Serve a page with the map, the findings and the tasks, for a phone or a PC.

    Example: pvscout serve --store office/
    """
    from firmware.config import load_config
    from firmware.web import serving

    settings = load_config(config, web={"listen": listen})
    with stop_signal() as stop, open_archive(settings, store) as archive, serving(archive, settings) as url:
        if as_json:
            print_json({"url": url})
        else:
            say(f"Open {url} in a browser. Ctrl-C stops the page.")
        while not stop.is_set():  # `stop.wait` takes a lock that the signal handler needs.
            time.sleep(_POLL_SECONDS)
