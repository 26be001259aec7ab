"""`pvscout findings` and `pvscout tasks`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from firmware.cli.options import AsJson, ConfigFile, StoreFolder, open_store
from firmware.cli.output import print_json, print_table

if TYPE_CHECKING:
    from sync import Kind, Stored


def findings(config: ConfigFile = None, store: StoreFolder = None, as_json: AsJson = False) -> None:
    """List the findings in a device's or a collector's store.

    Example: pvscout findings --store office/
    """
    from firmware.maintenance import FINDINGS

    stored = _read(FINDINGS, config, store)
    if as_json:
        _print_lines(stored)
        return
    rows = ((f.id, f.kind, f.iec_class, f.unit or f.file, f.start, f.summary) for f in (s.record for s in stored))
    print_table("Findings", ("Id", "Kind", "Class", "Where", "When", "Summary"), rows)


def tasks(config: ConfigFile = None, store: StoreFolder = None, as_json: AsJson = False) -> None:
    """List the tasks in a device's or a collector's store, the most pressing first.

    Example: pvscout tasks --store office/
    """
    from firmware.maintenance import TASKS

    stored = sorted(_read(TASKS, config, store), key=lambda task: task.record.due)
    if as_json:
        _print_lines(stored)
        return
    rows = ((t.id, t.status, t.urgency, t.due, t.place, t.action) for t in (s.record for s in stored))
    print_table("Tasks", ("Id", "Status", "Urgency", "Due", "Where", "Action"), rows)


def record_line(stored: Stored[Any]) -> dict[str, Any]:
    return {**stored.record.model_dump(), "device": stored.device}


def _read(kind: Kind[Any], config: Path | None, store: Path | None) -> list[Stored[Any]]:
    from firmware.config import load_config

    with open_store(load_config(config, store={"path": store}), create=False) as records:
        return list(records.records(kind))


def _print_lines(records: list[Stored[Any]]) -> None:
    for stored in records:
        print_json(record_line(stored))
