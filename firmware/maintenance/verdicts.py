"""A person's verdict on a finding, and what it does to the finding's task.

It needs only the two records, so it works alike on a device and in an office that cannot reach the device.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from firmware.config import Config
from firmware.config.catalogue import Catalogue, load_catalogue
from firmware.maintenance.drafting import closed, redraft, with_dangers
from firmware.maintenance.lifecycle import check_text, stamp_after
from firmware.records import FINDINGS, TASKS, Finding, Judgement, Outcome, Task
from firmware.records.finding import with_latest_verdict
from firmware.records.task import reopening
from sync import Archive, Stored


@dataclass(frozen=True)
class Ruling:
    """None leaves a thing as it is; an empty note removes the note."""

    now: datetime
    verdict: Judgement | None = None
    note: str | None = None

    def __post_init__(self) -> None:
        check_text("note", self.note)


def judge(
    archive: Archive, ids: Iterable[str], ruling: Ruling, config: Config, device: str | None = None
) -> list[Stored[Finding]]:
    """Of one `device`, or of all that have these ids. If an id is unknown, nothing changes."""
    catalogue = load_catalogue(config.maintenance.catalogue)
    changed_sides: list[Finding] = []

    def rule(finding: Finding) -> Finding:
        if (new := _judged(finding, ruling)).is_standing != finding.is_standing:
            changed_sides.append(new)
        return new

    judged = archive.change(FINDINGS, ids, rule, device=device)
    for each in (each for each in judged if each.record in changed_sides):
        for task in archive.mentioning(TASKS, each.device, each.record.id):
            if each.record.id in task.finding_ids:
                findings = [found for id in task.finding_ids if (found := archive.record(FINDINGS, each.device, id))]
                edit = partial(_redrafted, findings=findings, judged=each.record, now=ruling.now, catalogue=catalogue)
                archive.change(TASKS, [task.id], edit, device=each.device)
    return judged


def with_held_verdict(finding: Finding, held: Finding, now: datetime) -> Finding:
    """For a finding that is seen again. Once it is worse than what was dismissed, a cooler day does not hide it."""
    finding = with_latest_verdict(finding, held)
    if finding.verdict is not Judgement.DISMISSED or finding.is_dismissed:
        return finding
    return finding.model_copy(update={"verdict": None, "verdict_at": stamp_after(finding.verdict_at, now)})


def following_verdicts(task: Task, findings: Sequence[Finding], now: datetime) -> Task:
    """Closed if dismissals leave it nothing to do, and open again if that is no longer so."""
    has_work = any(each.is_standing for each in findings)
    if task.outcome is Outcome.WITHDRAWN and has_work:
        return task.model_copy(update=reopening(task))
    if not (task.is_closed or has_work) and any(each.is_dismissed for each in findings):
        have_all_arrived = len(findings) == len(task.finding_ids)
        return closed(task, Outcome.WITHDRAWN, now) if have_all_arrived else task
    return task


def _judged(finding: Finding, ruling: Ruling) -> Finding:
    update: dict[str, object] = {"verdict": ruling.verdict, "verdict_extent": finding.extent} if ruling.verdict else {}
    if ruling.note is not None:
        update["verdict_note"] = ruling.note or None
    if finding.model_copy(update=update) == finding:
        return finding
    return finding.model_copy(update=update | {"verdict_at": stamp_after(finding.verdict_at, ruling.now)})


def _redrafted(task: Task, findings: Sequence[Finding], judged: Finding, now: datetime, catalogue: Catalogue) -> Task:
    if {each.id for each in findings} != set(task.finding_ids):  # Some have yet to arrive.
        return task
    new = following_verdicts(task, findings, now)
    if not new.is_closed:
        unfounded = new.open_dangers.intersection(judged.dangers if judged.is_dismissed else ())
        new = redraft(with_dangers(new, unfounded, answered=True), findings, now, catalogue, afresh=bool(unfounded))
    # A task of the first release counts no drafts, and is known by that.
    return task if new == task else new.model_copy(update={"draft": task.draft + bool(task.draft)})
