"""`pvscout findings` and `pvscout tasks`."""

from __future__ import annotations

from datetime import date, datetime
from functools import partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from firmware.cli.options import AnyStore, AsJson, ConfigFile, OnlySite, open_archive
from firmware.cli.output import print_json, print_table, say, warn

if TYPE_CHECKING:
    from firmware.records import Finding, Task
    from sync import Archive, Stored

_FEW_YEARS = 3 * 365  # Days.


def findings(
    ids: Annotated[list[str] | None, typer.Argument(metavar="[ID]...", help="Only these findings.")] = None,
    confirm: Annotated[bool, typer.Option("--confirm", help="The fault is real.")] = False,
    dismiss: Annotated[bool, typer.Option("--dismiss", help="It is no fault. Its task goes too.")] = False,
    note: Annotated[str | None, typer.Option(metavar="TEXT", help="Replaces the note; '' removes it.")] = None,
    withdrawn: Annotated[
        bool, typer.Option("--withdrawn", "--dismissed", help="Also those that proved to be no fault.")
    ] = False,
    pictures: Annotated[
        Path | None, typer.Option(metavar="DIR", file_okay=False, help="Write their full pictures here.")
    ] = None,
    site: OnlySite = None,
    config: ConfigFile = None,
    store: AnyStore = None,
    as_json: AsJson = False,
) -> None:
    """List the findings in a device's or a collector's store, or give some your verdict.

    Example: pvscout findings f-81c2d07a43be --dismiss --note "a reflection" --store office/
    """
    from firmware.config import ConfigError, load_config
    from firmware.maintenance import MoveError, Ruling, judge
    from firmware.maintenance.twins import review, shown_once
    from firmware.records import Judgement

    verdict = Judgement.CONFIRMED if confirm else Judgement.DISMISSED if dismiss else None
    changing = bool(verdict) or note is not None
    if confirm and dismiss:
        raise ConfigError("give only one of --confirm and --dismiss")
    if changing and not ids:
        raise ConfigError("name the findings to change by their ids")

    settings = load_config(config)
    try:
        ruling = Ruling(datetime.now(settings.site.zone), verdict, note)
    except MoveError as error:
        raise ConfigError(str(error)) from None
    with open_archive(settings, store) as archive:
        named = judge(archive, ids, ruling, settings) if ids else []
        if changing:
            review(archive, ruling.now)
        shown = shown_once(archive)
        stored = named or [each for each in shown.findings if withdrawn or not each.record.is_no_fault]
        stored = [each for each in stored if site in (None, each.record.site)]
        if pictures:
            _write_pictures(archive, stored, pictures)
    if as_json:
        for finding in stored:
            twins = shown.twins.get((finding.device, finding.record.id), [])
            print_json({**record_line(finding), "twins": [{"device": device, "id": id} for device, id in twins]})
        return
    rows = (
        (
            f.id,
            f.site,
            f.kind,
            f.iec_class,
            f.trend,
            _where(f),
            f.start,
            f.sightings,
            f.summary,
            f.verdict,
            f.verdict_note,
        )
        for f in (s.record for s in stored)
    )
    headings = ("Id", "Site", "Kind", "Class", "Trend", "Where", "Since", "Seen", "Summary", "Verdict", "Note")
    print_table("Findings", headings, rows)


def _write_pictures(archive: Archive, stored: list[Stored[Finding]], folder: Path) -> None:
    from firmware.records.pictures import PictureKind, picture_path, read_picture

    folder.mkdir(parents=True, exist_ok=True)
    for each, view in product(stored, PictureKind):
        if jpeg := read_picture(archive, each.device, each.record.id, view):
            (folder / picture_path(folder, each.record.id, view).name).write_bytes(jpeg)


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
    site: OnlySite = None,
    config: ConfigFile = None,
    store: AnyStore = None,
    as_json: AsJson = False,
) -> None:
    """List the tasks in a device's or a collector's store, the most pressing first, or move some along.

    Example: pvscout tasks t-3fa94c01d2e7 --assign Ana --store office/
    """
    from firmware.config import ConfigError, load_config
    from firmware.maintenance import Move, MoveError, move
    from firmware.maintenance.twins import review, shown_once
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
            found = archive.change(TASKS, ids, partial(move, wanted=wanted)) if ids else shown_once(archive).tasks
        except MoveError as error:
            raise ConfigError(str(error)) from None
        if changing:
            _check_clock(wanted.now.date(), found)
            review(archive, wanted.now)
        stored = [s for s in found if (not status or s.record.status in status) and site in (None, s.record.site)]
        unconfirmed = archive.unconfirmed(TASKS)
    _print_tasks(sorted(stored, key=lambda task: _pressing_first(task.record)), unconfirmed, as_json)


def _check_clock(today: date, changed: list[Stored[Task]]) -> None:
    from firmware.records import FIRST_RELEASE, is_implausible

    raised = [each.record.recorded.time.date() for each in changed if each.record.recorded]
    raised = [day for day in raised if day >= FIRST_RELEASE]
    if today < FIRST_RELEASE or any(is_implausible(day, today) or (today - day).days > _FEW_YEARS for day in raised):
        warn(f"this computer's date, {today}, is implausible for these tasks; check its clock")


def _pressing_first(task: Task) -> tuple[bool, int, date]:
    return task.is_closed, -task.priority, task.due


def record_line(stored: Stored[Any]) -> dict[str, Any]:
    from firmware.records import FACT_FIELDS

    return {**stored.record.model_dump(exclude={*FACT_FIELDS, "data"}), "device": stored.device}


def _where(finding: Finding) -> str | None:
    if finding.place_facts:
        return finding.module or finding.candidates[0]
    if finding.module or finding.candidates:
        return finding.module or f"{finding.candidates[0]} or nearby"
    if finding.latitude is None or finding.longitude is None:
        return finding.subject or finding.file
    error = f" ±{finding.uncertainty:g} m" if finding.uncertainty else ""
    return f"{finding.latitude:.6f}, {finding.longitude:.6f}{error}"


def _print_tasks(stored: list[Stored[Task]], unconfirmed: set[tuple[str, str]], as_json: bool) -> None:
    on_its_way = [(task.device, task.record.id) in unconfirmed for task in stored]
    if as_json:
        for task, waiting in zip(stored, on_its_way, strict=True):
            print_json({**record_line(task), "change_waiting": waiting})
        return
    rows = (
        (t.id, t.site, t.status, t.urgency, t.priority, t.due, t.place, t.assignee, t.action, t.note)
        for t in (s.record for s in stored)
    )
    print_table("Tasks", ("Id", "Site", "Status", "Urgency", "Priority", "Due", "Where", "Who", "Action", "Note"), rows)
    if len(stored) == 1:
        for step in stored[0].record.safety_steps:
            say(f"Safety: {step}")
        for number, stop in enumerate(stored[0].record.stops, 1):
            say(f"Stop {number}: {stop}")
    if any(on_its_way):
        warn(f"changes that have yet to reach their devices: {sum(on_its_way)}")
