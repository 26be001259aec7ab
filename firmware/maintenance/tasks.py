"""Findings raise tasks, and tasks follow their findings: one trip, one task."""

from collections.abc import Iterable
from datetime import date, timedelta
from itertools import count

from firmware.config import Config
from firmware.config.catalogue import Urgency, load_catalogue
from firmware.maintenance.areas import Areas, can_share
from firmware.maintenance.confirmation import confirm, one_trip, work_for
from firmware.maintenance.dangers import disproved, is_outdated, with_named_danger
from firmware.maintenance.drafting import closed, redraft, with_dangers
from firmware.maintenance.ledger import Ledger
from firmware.maintenance.lifecycle import Move, move
from firmware.maintenance.losses import with_losses
from firmware.maintenance.verdicts import with_held_verdict
from firmware.records import Finding, Moment, Outcome, Task, TaskStatus, Trend, is_implausible, stable_id
from firmware.records.surveys import is_doubted
from sync import Transaction

_MAY_PASS = ("no_data", "underperformance")  # A silent unit speaks again, or a loss proves to be snow.


def record_findings(transaction: Transaction, findings: Iterable[Finding], now: Moment, config: Config) -> None:
    """Store new or changed findings with their losses and confirmations, and bring their tasks up to date."""
    if findings := list(findings):
        dispatcher = _Dispatcher(transaction, now, config)
        for finding in findings:
            dispatcher.record(finding)


class _Dispatcher:
    def __init__(self, transaction: Transaction, now: Moment, config: Config) -> None:
        self._ledger, self._now, self._config = Ledger(transaction, now), now.time, config
        self._moment = now
        self._areas = Areas(transaction, self._ledger)
        self._catalogue = load_catalogue(config.maintenance.catalogue)

    def record(self, finding: Finding) -> None:
        held, task = self._ledger.finding(finding.id), self._ledger.task_of(finding)
        if held and is_outdated(finding, held):
            return
        finding = with_held_verdict(finding, held, self._now) if held else finding
        finding = with_named_danger(with_losses(finding, self._now, self._config, self._catalogue), held, self._moment)
        if held and finding.model_copy(update={"recorded": held.recorded, "confirmed_by": held.confirmed_by}) == held:
            return
        near = [each for each in self._ledger.near(finding) if self._still_counts(each, finding, task)]
        finding = self._store_confirmed(finding, held, near)
        mates = [each for each in near if each.id in finding.confirmed_by or one_trip(finding, each, self._catalogue)]
        if task and (unfounded := task.open_dangers.intersection(disproved(finding))):
            self._ledger.put_task(task := with_dangers(task, unfounded, answered=True))
        work = work_for(finding, self._catalogue)
        needs_none = finding.trend is Trend.WITHDRAWN or (finding.kind in _MAY_PASS and not work)
        if task and held and (needs_none or self._moved_away(finding, held, task, mates)):
            self._take_out(finding, task)
        elif task and finding.trend is Trend.CLEARED:
            self._redraft(task, task.finding_ids, afresh=False)
        if finding.is_standing and work:
            self._dispatch(finding, held, mates, work)
            self._note_sighting(finding, held)

    def _note_sighting(self, finding: Finding, held: Finding | None) -> None:
        """It reopens the task if that has been closed elsewhere meanwhile."""
        task, seen = self._ledger.task_of(finding), self._last_seen(finding)
        if not task or task.is_closed or finding.kind == "soiling" or (held and not _is_seen_again(finding, held)):
            return
        if not seen and (held or is_doubted(finding.survey)):
            seen = self._now.date() + timedelta(days=1)  # Nothing shows that it came before today's repairs.
        if seen and seen > (task.last_seen or date.min):
            self._ledger.put_task(task.model_copy(update={"last_seen": seen}))

    def _still_counts(self, other: Finding, finding: Finding, task: Task | None) -> bool:
        """A fault that was mended before this one was seen has nothing to do with it."""
        theirs = self._ledger.task_of(other)
        if not other.is_standing:
            return False
        return not (theirs and theirs.is_closed and theirs != task and self._seen_since_done(finding, theirs))

    def _store_confirmed(self, finding: Finding, held: Finding | None, near: list[Finding]) -> Finding:
        before = self._ledger.findings(held.confirmed_by if held else ())
        others = {each.id: each for each in (*before, *(near if finding.is_standing else ()))}.values()
        witnesses = [
            each.id for each in others if finding.trend is not Trend.WITHDRAWN and confirm(finding, each, self._config)
        ]
        for each in others:
            if (each.id in witnesses) != (finding.id in each.confirmed_by):
                ids = tuple(sorted({*each.confirmed_by} ^ {finding.id}))
                self._ledger.put_finding(each.model_copy(update={"confirmed_by": ids}))
        finding = finding.model_copy(update={"confirmed_by": tuple(sorted(witnesses))})
        self._ledger.put_finding(finding)
        return finding

    def _moved_away(self, finding: Finding, held: Finding, task: Task, mates: list[Finding]) -> bool:
        """A better fix on its place, or on its cause, shows that it does not belong with the rest of its task."""
        if task.area and len(task.finding_ids) > 1:
            is_alike = can_share(finding) and work_for(finding, self._catalogue) == task.procedure
            return not is_alike and (finding.is_safety or not task.is_closed)
        moved = any(getattr(finding, part) != getattr(held, part) for part in ("block", "row", "string", "module"))
        alone = not any(each.id in task.finding_ids for each in mates)
        return moved and alone and len(task.finding_ids) > 1 and not task.is_closed

    def _take_out(self, finding: Finding, task: Task) -> None:
        task = with_dangers(task, set(finding.dangers) & set(task.dangers), answered=True)  # They go with it.
        self._redraft(task, [id for id in task.finding_ids if id != finding.id], afresh=finding.is_safety)

    def _set_apart(self, finding: Finding, mate: Finding, work: str) -> None:
        """A finding that now goes with other work leaves its area's task."""
        task = self._ledger.task_of(mate)
        is_alike = can_share(finding) and task and task.procedure == work
        if task and task.area and not (task.is_closed or is_alike) and len(task.finding_ids) > 1:
            self._take_out(mate, task)
            self._redraft(self._blank_task(mate), [mate.id], afresh=True)

    def _dispatch(self, finding: Finding, held: Finding | None, mates: list[Finding], work: str) -> None:
        for mate in mates:
            self._set_apart(finding, mate, work)
        own = self._ledger.task_of(finding)
        theirs = {task.id: task for each in mates if (task := self._ledger.task_of(each))}
        if own and own.is_closed:
            if not (held and self._is_back(finding, held, own)):
                return
            own = move(own, Move(self._now, TaskStatus.OPEN))
            self._redraft(own, own.finding_ids, afresh=True)
            own = self._ledger.task(own.id)
        tasks = [task for task in (theirs | ({own.id: own} if own else {})).values() if not task.is_closed]
        if not tasks:
            # Old evidence of what was mended since needs no new trip, unless it shows a danger.
            done = None if finding.is_safety else next(iter(theirs.values()), None)
            shared = None if done or not can_share(finding) else self._areas.task_for(finding, work)
            task = done or (shared and shared.model_copy(update={"area": True})) or self._blank_task(finding)
            self._redraft(task, [*task.finding_ids, finding.id], afresh=not (done or shared))
            if can_share(finding) and not (done or shared):
                self._areas.open(task, finding, work)
            return
        # The task that someone has in hand, or else the oldest, takes the others in.
        kept, *merged = sorted(tasks, key=lambda task: (-task.status.rank, task.recorded and task.recorded.sequence))
        ids = [id for task in (kept, *merged) for id in task.finding_ids]
        for task in merged:
            emptied = task.model_copy(update={"finding_ids": (), "merged_into": kept.id, "yearly_money_lost": None})
            self._ledger.put_task(closed(emptied, Outcome.MERGED, self._now))
            kept = with_dangers(kept, task.open_dangers)
        is_area = kept.area and can_share(finding) and work == kept.procedure
        kept = kept.model_copy(update={"due": min(task.due for task in tasks), "area": is_area})
        self._redraft(kept, [*ids, finding.id], afresh=False)

    def _is_back(self, finding: Finding, held: Finding, task: Task) -> bool:
        if held.trend is Trend.CLEARED or task.outcome is Outcome.WITHDRAWN or finding.dangers != held.dangers:
            return True
        if finding.kind == "soiling":  # A washing takes days to show in the readings, and then starts a new finding.
            return False
        # Within the day of the repair, nothing tells which came first; but no repair makes a fault worse.
        worse_that_day = finding.trend is Trend.WORSE and self._last_seen(finding) == task.done_on
        return _is_seen_again(finding, held) and (self._seen_since_done(finding, task) or worse_that_day)

    def _seen_since_done(self, finding: Finding, task: Task) -> bool:
        seen = self._last_seen(finding)
        return not (seen and task.done_on) or seen > task.done_on or is_implausible(task.done_on, self._now.date())

    def _last_seen(self, finding: Finding) -> date | None:
        """None if no date can be trusted."""
        time = finding.end or finding.start
        return time.astimezone(self._now.tzinfo).date() if time and not is_doubted(finding.survey) else None

    def _blank_task(self, finding: Finding) -> Task:
        ids = (stable_id("t", finding.id, attempt) for attempt in count())
        id = next(id for id in ids if self._ledger.task(id) is None)
        today = self._now.date()
        return Task(id=id, urgency=Urgency.NORMAL, due=today, action="", place="", site=finding.site, finding_ids=())

    def _redraft(self, task: Task, ids: Iterable[str], *, afresh: bool) -> None:
        findings = self._ledger.findings(tuple(dict.fromkeys(ids)))
        self._ledger.put_task(redraft(task, findings, self._now, self._catalogue, afresh=afresh))


def _is_seen_again(finding: Finding, held: Finding) -> bool:
    return finding.sightings > held.sightings or finding.end != held.end
