"""`pvscout doctor`."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import typer

from firmware.cli.options import AsJson, ConfigFile, StoreFolder
from firmware.cli.output import INCOMPLETE, print_json, print_table, warn


def doctor(config: ConfigFile = None, store: StoreFolder = None, as_json: AsJson = False) -> None:
    """Read each configured device once, and say what to fix. A running service is asked instead.

    Example: pvscout doctor --config /etc/pvscout/pvscout.toml
    """
    from firmware.config import ConfigError, load_config
    from firmware.service.doctor import examine, examine_store, examine_through_service

    if config is None:
        raise ConfigError("doctor needs --config FILE")
    settings = load_config(config, store={"path": store})
    checkups = examine_through_service(settings, config)
    if checkups is None:
        checkups = list(examine(settings))
    if as_json:
        for checkup in checkups:
            print_json(asdict(checkup))
    else:
        rows = ((c.device, "ok" if c.ok else "FAILED", c.problem or _in_words(c.reading or {})) for c in checkups)
        print_table("Devices", ("Device", "State", "Reading, or what to fix"), rows)
    if problem := settings.store.path and examine_store(settings.store.path):
        warn(problem)
    raise typer.Exit(INCOMPLETE if problem or not all(checkup.ok for checkup in checkups) else 0)


def _in_words(reading: Mapping[str, Any]) -> str:
    parts = []
    for name, value in reading.items():
        if isinstance(value, Mapping):
            parts += [f"{name} ({_in_words(value)})"] if value else []
        elif value not in (None, [], ""):
            parts.append(f"{name} {value:.7g}" if isinstance(value, float) else f"{name} {value}")
    return ", ".join(parts)
