"""`pvscout findings` and `pvscout tasks`."""

from __future__ import annotations

from datetime import date, datetime
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from firmware.cli.options import AnyStore, AsJson, ConfigFile, open_archive
from firmware.cli.output import print_json, print_table, say, warn

if TYPE_CHECKING:
    from firmware.records import Finding, Task
    from sync import Stored


def findings(
    withdrawn: Annotated[bool, typer.Option("--withdrawn", help="Also those that proved to be no fault.")] = False,
    config: ConfigFile = None,
    store: AnyStore = None,
    as_json: AsJson = False,
) -> None:
    """List the findings in a device's or a collector's store.

    Example: pvscout findings --store office/
    """
    from firmware.config import load_config
    from firmware.records import FINDINGS, Trend

    with open_archive(load_config(config), store) as archive:
        stored = [s for s in archive.records(FINDINGS) if withdrawn or s.record.trend is not Trend.WITHDRAWN]
    if as_json:
        for finding in stored:
            print_json(record_line(finding))
        return
    rows = (
        (f.id, f.kind, f.iec_class, f.trend, _where(f), f.start, f.sightings, f.summary)
        for f in (s.record for s in stored)
    )
    print_table("Findings", ("Id", "Kind", "Class", "Trend", "Where", "Since", "Seen", "Summary"), rows)


def tasks(
    ids: Annotated[list[str] | None, typer.Argument(metavar="[ID]...", help="Only these tasks.")] = None,
    status: Annotated[
        list[str] | None, typer.Option(metavar="S", help="List only: open, assigned, done or verified. Repeatable.")
    ] = None,
    assign: Annotated[str | None, typer.Option(metavar="NAME", help="Give the tasks to someone.")] = None,
    done: Annotated[bool, typer.Option("--done", help="The work is done.")] = False,
    verified: Annotated[bool, typer.Option("--verified", help="The finished work was checked.")] = False,
    reopen: Annotated[bool, typer.Option("--reopen", help="The work must be done again.")] = False,
    note: Annotated[str | None, typer.Option(metavar="TEXT", help="Replaces the note; '' removes it.")] = None,
    config: ConfigFile = None,
    store: AnyStore = None,
    as_json: AsJson = False,
) -> None:
    """List the tasks in a device's or a collector's store, the most pressing first, or move some along.

    Example: pvscout tasks t-3fa94c01d2e7 --assign Ana --store office/
    """
    from firmware.config import ConfigError, load_config
    from firmware.maintenance import Move, MoveError, move
    from firmware.records import TASKS, TaskStatus

    flags = {TaskStatus.ASSIGNED: assign is not None, TaskStatus.DONE: done, TaskStatus.VERIFIED: verified}
    targets = [target for target, given in {**flags, TaskStatus.OPEN: reopen}.items() if given]
    changing = bool(targets) or note is not None
    if len(targets) > 1:
        raise ConfigError("give only one of --assign, --done, --verified and --reopen")
    if changing and (status or not ids):
        raise ConfigError("name the tasks to change by their ids; --status is for listing")
    if unknown := set(status or ()) - set(TaskStatus):
        raise ConfigError(f"--status is one of {', '.join(TaskStatus)}, not {min(unknown)!r}")

    settings = load_config(config)
    with open_archive(settings, store) as archive:
        try:
            wanted = Move(datetime.now(settings.site.zone), targets[0] if targets else None, assign, note)
            found = archive.change(TASKS, ids, partial(move, wanted=wanted)) if ids else archive.records(TASKS)
        except MoveError as error:
            raise ConfigError(str(error)) from None
        stored = [task for task in found if not status or task.record.status in status]
        unconfirmed = archive.unconfirmed(TASKS)
    _print_tasks(sorted(stored, key=lambda task: _pressing_first(task.record)), unconfirmed, as_json)


def _pressing_first(task: Task) -> tuple[bool, int, date]:
    return task.is_closed, -task.priority, task.due


def record_line(stored: Stored[Any]) -> dict[str, Any]:
    from firmware.records import FACT_FIELDS

    return {**stored.record.model_dump(exclude=FACT_FIELDS), "device": stored.device}


def _where(finding: Finding) -> str | None:
    if finding.place_facts:
        return finding.module or finding.candidates[0]
    if finding.module or finding.candidates:
        return finding.module or f"{finding.candidates[0]} or nearby"
    if finding.latitude is None or finding.longitude is None:
        return finding.unit or finding.file
    error = f" ±{finding.uncertainty:g} m" if finding.uncertainty else ""
    return f"{finding.latitude:.6f}, {finding.longitude:.6f}{error}"


def _print_tasks(stored: list[Stored[Task]], unconfirmed: set[tuple[str, str]], as_json: bool) -> None:
    on_its_way = [(task.device, task.record.id) in unconfirmed for task in stored]
    if as_json:
        for task, waiting in zip(stored, on_its_way, strict=True):
            print_json({**record_line(task), "change_waiting": waiting})
        return
    rows = (
        (t.id, t.status, t.urgency, t.priority, t.due, t.place, t.assignee, t.action, t.note)
        for t in (s.record for s in stored)
    )
    print_table("Tasks", ("Id", "Status", "Urgency", "Priority", "Due", "Where", "Who", "Action", "Note"), rows)
    if len(stored) == 1:
        for step in stored[0].record.safety_steps:
            say(f"Safety: {step}")
        for number, stop in enumerate(stored[0].record.stops, 1):
            say(f"Stop {number}: {stop}")
    if any(on_its_way):
        warn(f"changes that have yet to reach their devices: {sum(on_its_way)}")
