"""Keeping the tasks of twins alike, so that one device's repair or sighting counts for the others."""

import time
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from functools import partial

from firmware.config.catalogue import Urgency
from firmware.maintenance.twins.fleet import Fleet, Key
from firmware.maintenance.verdicts import following_verdicts
from firmware.records import FINDINGS, TABLES, TASKS, Finding, Outcome, Task, Trend
from firmware.records.finding import with_latest_verdict
from firmware.records.surveys import day_of, is_doubted
from firmware.records.task import GRAVITY, joint_progress, reopening
from sync import Archive

_CLOCKS_DIFFER = timedelta(minutes=10)
_QUICK, _REST = 0.1, 10  # After a review of more than these seconds, the collector has this many times as long.


class Reviewer:
    """A collector's `review`. It starts with one, so a stop between a commit and its review loses nothing."""

    def __init__(self, archive: Archive) -> None:
        self._archive, self._is_due, self._not_before = archive, True, 0.0

    def __call__(self, new_kinds: set[str]) -> bool:
        self._is_due |= not new_kinds.isdisjoint(kind.name for kind in (FINDINGS, TASKS, TABLES))
        if not self._is_due or (start := time.monotonic()) < self._not_before:
            return False
        changed = review(self._archive, datetime.now(UTC))
        took = time.monotonic() - start
        self._is_due, self._not_before = False, start + _REST * took * (took > _QUICK)
        return changed


def review(archive: Archive, now: datetime) -> bool:
    """Says whether a record was changed."""
    fleet = Fleet(archive)
    changed = _spread_verdicts(archive, fleet, now)
    for key, wanted in _Review(fleet, now).wanted():
        if _following(fleet.tasks[key], wanted) != fleet.tasks[key]:
            [stored] = archive.change(TASKS, [key[1]], partial(_following, wanted=wanted), device=key[0])
            fleet.tasks[key], changed = stored.record, True
    return changed


def _spread_verdicts(archive: Archive, fleet: Fleet, now: datetime) -> bool:
    """A verdict holds for all of a finding's twins, and for their tasks."""
    changed = False
    for key, twins in fleet.twins.items():
        latest = with_latest_verdict(fleet.findings[key], *(fleet.findings[twin] for twin in twins))
        if latest is not fleet.findings[key]:
            edit = partial(_with_verdict, source=latest)
            fleet.findings[key], changed = archive.change(FINDINGS, [key[1]], edit, device=key[0])[0].record, True
    for key, task in fleet.tasks.items():
        findings = [finding for id in task.finding_ids if (finding := fleet.findings.get((key[0], id)))]
        follow = partial(following_verdicts, findings=findings, now=now)
        if any(each.verdict_at for each in findings) and follow(task) is not task:
            fleet.tasks[key], changed = archive.change(TASKS, [key[1]], follow, device=key[0])[0].record, True
    return changed


def _with_verdict(finding: Finding, source: Finding) -> Finding:
    return with_latest_verdict(finding, source)


def _following(task: Task, wanted: Task) -> Task:
    update = joint_progress(task, wanted)
    if wanted.open_dangers and task.urgency is not Urgency.SAFETY:
        update = wanted.model_dump(include=GRAVITY) | update
    if task.open_dangers.difference(update["answered"]) and not task.is_closed:
        # It is a safety task already. With a danger that its device has not heard of, no repair there could close it.
        update["dangers"] = task.dangers
    if not task.draft:  # Its release cannot answer a danger, and so could never close it.
        update |= task.model_dump(include={"dangers", "answered", "last_seen"})
    return task.model_copy(update=update)


class _Review:
    def __init__(self, fleet: Fleet, now: datetime) -> None:
        self._fleet, self._now = fleet, now
        self._task_of = {finding: task for task in fleet.tasks for finding in fleet.findings_of(task)}

    def wanted(self) -> Iterator[tuple[Key, Task]]:
        tasks, same_work = self._fleet.tasks, defaultdict(list)
        for key, task in tasks.items():
            if task.outcome is Outcome.WITHDRAWN and task.finding_ids:
                continue  # Its dismissal is no repair, and does not close the task of a twin that is worse.
            same_work[self._fleet.faults_of(key)].append(key)
            if task.is_closed and any(self._is_back_unnamed(each, key) for each in self._fleet.findings_of(key)):
                yield key, task.model_copy(update=reopening(task))
            elif not (task.is_closed or task.reopened or task.urgency is Urgency.SAFETY) and (
                done := self._mender(key)
            ):
                yield key, task.model_copy(update=done.model_dump(include={"status", "done_on", "done_at"}))
        for keys in (each for each in same_work.values() if len(each) > 1):
            sides = [self._in_light_of(key, keys) for key in keys]
            gravest = min(sides, key=lambda task: (list(Urgency).index(task.urgency), not task.open_dangers))
            joint = gravest.model_copy(update=joint_progress(*sides))
            yield from ((key, joint) for key in keys)

    def _in_light_of(self, key: Key, twins: list[Key]) -> Task:
        """An open task counts as answered by a twin's repair only if all that it saw surely came before."""
        tasks, task = self._fleet.tasks, self._fleet.tasks[key]
        if task.is_closed:
            seen = (each for twin in twins if not tasks[twin].is_closed for each in self._standing(twin))
            is_too_early = task.outcome is Outcome.CLEARED and not all(self._is_cleared_since(each) for each in seen)
            return task.model_copy(update=reopening(task)) if is_too_early else task
        dangers = [each for each in self._standing(key) if self._fleet.findings[each].is_safety or task.open_dangers]
        for done in (tasks[twin] for twin in twins if tasks[twin].is_closed):
            own = {danger for each in dangers for danger in self._fleet.findings[each].dangers}
            if all(self._came_before(each, done) for each in dangers):
                task = task.model_copy(update={"answered": tuple(sorted({*task.answered, *own}))})
            elif not task.dangers and done.reopened >= task.reopened and not task.draft:
                task = task.model_copy(update={"reopened": done.reopened + 1})
        return task

    def _came_before(self, key: Key, done: Task) -> bool:
        """By the office's clock, or by two of the device's, and never by a repair that is dated in the future."""
        finding, source = self._fleet.findings[key], self._fleet.sources.get(key)
        done_at = done.done_at or datetime.combine(done.done_on or date.min, datetime.min.time(), UTC)
        on_device = finding.danger_at and max(finding.danger_at, finding.end or finding.danger_at)
        known_at = [on_device and on_device.timestamp(), source and source.arrived]
        return done_at < self._now + _CLOCKS_DIFFER and any(at and at <= done_at.timestamp() for at in known_at)

    def _is_cleared_since(self, key: Key) -> bool:
        seen, twins = (
            _last_day(self._fleet.findings[key]),
            (self._fleet.findings[each] for each in self._fleet.twins[key]),
        )
        clean = (
            day_of(each.survey or "") for each in twins if each.trend is Trend.CLEARED and not is_doubted(each.survey)
        )
        return bool(seen) and max(clean, default="") > f"{seen}"

    def _mender(self, key: Key) -> Task | None:
        """If other devices' tasks, which may hold other modules too, have between them done all of this one."""
        menders, seen = [], self._fleet.tasks[key].last_seen or date.max
        for finding in self._standing(key):
            others = (self._task_of.get(twin) for twin in self._fleet.twins[finding])
            done = [
                task for each in others if each and (task := self._fleet.tasks[each]).is_closed and not task.outcome
            ]
            if not (in_time := [task for task in done if task.done_on and seen <= task.done_on <= self._now.date()]):
                return None
            menders.append(in_time[0])
        return max(menders, key=lambda task: task.done_on or date.min, default=None)

    def _is_back_unnamed(self, key: Key, task: Key) -> bool:
        """A release that does not name its dangers leaves a closed task closed, if it learnt of that only later."""
        finding, done, source = self._fleet.findings[key], self._fleet.tasks[task], self._fleet.sources.get(key)
        if not (finding.is_danger and not finding.dangers and done.done_at and source and source.arrived):
            return False
        return source.arrived > done.done_at.timestamp() and (_last_day(finding) or date.max) >= done.done_at.date()

    def _standing(self, task: Key) -> list[Key]:
        return [each for each in self._fleet.findings_of(task) if self._fleet.findings[each].is_standing]


def _last_day(finding: Finding) -> date | None:
    time = finding.end or finding.start
    return time.date() if time and not is_doubted(finding.survey) else None
