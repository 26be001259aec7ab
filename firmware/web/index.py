"""What the lists and the map need of every record, in little memory. Only what has changed is read again."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from sys import intern
from typing import Generic, TypeVar

from firmware.config.catalogue import Urgency
from firmware.maintenance.twins import Key, shown_once
from firmware.maintenance.walking import Point, in_work_order
from firmware.records import COVERAGE, FINDINGS, TABLES, TASKS, Finding, Task, Trend
from firmware.report.contents import grade_of, gravity
from firmware.web.ground import sketch_coverage, sketch_table
from sync import Archive, Kind, Record

_Record = TypeVar("_Record", bound=Record)
_Row = TypeVar("_Row")

_FEW = 200  # Changed records that are read one by one. More are quicker to read with all the rest.
_REST = 10  # Twins are matched again only after this many times as long as that took.


@dataclass(frozen=True, slots=True)
class FindingRow:
    key: Key
    site: str | None
    grade: str
    gravity: tuple[float, ...]
    is_withdrawn: bool
    position: Point | None
    block: str | None
    row: str | None
    table: str | None
    column: int | None
    tier: int | None


@dataclass(frozen=True, slots=True)
class TaskRow:
    key: Key
    site: str | None
    is_closed: bool
    is_safety: bool
    priority: int
    finding_ids: tuple[str, ...]


def _finding_row(key: Key, each: Finding) -> FindingRow:
    site, block, row, table = (name and intern(name) for name in (each.site, each.block, each.row, each.table))
    grading = grade_of(each), gravity(each), each.trend is Trend.WITHDRAWN
    return FindingRow(key, site, *grading, each.position, block, row, table, each.column, each.tier)


def _task_row(key: Key, task: Task) -> TaskRow:
    site, is_safety = task.site and intern(task.site), task.urgency is Urgency.SAFETY
    return TaskRow(key, site, task.is_closed, is_safety, task.priority, task.finding_ids)


class Mirror(Generic[_Record, _Row]):
    """A row for each record of one kind. Safe to share between threads."""

    def __init__(self, archive: Archive, kind: Kind[_Record], row: Callable[[Key, _Record], _Row]) -> None:
        self.revisions = 0  # It changes when a device's record does, but not for a change in the office.
        self._archive, self._kind, self._row = archive, kind, row
        self._rows: dict[Key, _Row] = {}
        self._versions: dict[Key, int] = {}
        self._lock = threading.Lock()

    def rows(self) -> dict[Key, _Row]:
        with self._lock:
            changed, count, revisions = {}, 0, 0
            for version in self._archive.versions(self._kind):
                count, revisions = count + 1, revisions ^ hash(version[:3])
                if self._versions.get(key := (intern(version.device), version.id)) != hash(version):
                    changed[key] = hash(version)
            if changed or count != len(self._rows):
                self._update(changed, count)
            self.revisions = revisions
            return self._rows

    def _update(self, changed: dict[Key, int], count: int) -> None:
        """The old rows stay as they are, since another thread may be reading them."""
        if len(changed) <= _FEW and len(self._rows) + len(changed.keys() - self._rows.keys()) == count:
            records = ((key, self._archive.record(self._kind, *key)) for key in changed)
            self._rows = self._rows | {key: self._row(key, record) for key, record in records if record}
        else:
            keys, rows = {key: key for key in (*changed, *self._rows)}, {}
            for stored in self._archive.records(self._kind):
                if key := keys.get((stored.device, stored.record.id)):
                    rows[key] = self._row(key, stored.record) if key in changed else self._rows[key]
            self._rows = rows
        self._versions = {key: changed.get(key) or self._versions[key] for key in self._rows}


class Index:
    """Where several devices have seen one fault, it has one finding and one task here."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._findings, self._tasks = Mirror(archive, FINDINGS, _finding_row), Mirror(archive, TASKS, _task_row)
        self.tables, self.coverage = Mirror(archive, TABLES, sketch_table), Mirror(archive, COVERAGE, sketch_coverage)
        self._hidden: set[Key] = set()
        self._matched: tuple[int, ...] = ()
        self._match_after, self._lock = 0.0, threading.Lock()

    @property
    def has_several_devices(self) -> bool:
        return _several_devices(self._findings.rows())

    def findings(self) -> list[FindingRow]:
        rows = self._findings.rows()
        hidden = self._twins(rows)
        return [row for key, row in rows.items() if key not in hidden and not row.is_withdrawn]

    def tasks(self) -> list[TaskRow]:
        """In the order of work: for each site, safety tasks and then the rest, each as one walk."""
        findings = self._findings.rows()
        hidden = self._twins(findings)
        by_site: dict[str, list[TaskRow]] = {}
        for row in sorted(self._tasks.rows().values(), key=lambda row: -row.priority):
            if row.key not in hidden:
                by_site.setdefault(row.site or "", []).append(row)

        def start(task: TaskRow) -> tuple[bool, FindingRow | None]:
            stops = (findings.get((task.key[0], id)) for id in task.finding_ids)
            return task.is_safety, next((stop for stop in stops if stop and stop.grade != "cleared"), None)

        walks = (
            in_work_order([row for row in by_site[site] if row.is_closed is is_closed], start)
            for site in sorted(by_site)
            for is_closed in (False, True)
        )
        return sorted((row for walk in walks for row in walk), key=lambda row: not row.is_safety)

    def _twins(self, findings: dict[Key, FindingRow]) -> set[Key]:
        """The findings and tasks that others stand for. Matching reads every record, so one device's store skips it."""
        if not _several_devices(findings):
            return set()
        with self._lock:
            tasks, started = self._tasks.rows(), time.monotonic()
            revisions = self._findings.revisions, self._tasks.revisions
            if revisions != self._matched and started >= self._match_after:
                shown = shown_once(self._archive)
                kept = {(each.device, each.record.id) for each in shown.findings}
                kept |= {(each.device, each.record.id) for each in shown.tasks}
                self._hidden, self._matched = (findings.keys() | tasks.keys()) - kept, revisions
                self._match_after = started + _REST * (time.monotonic() - started)
            return self._hidden


def _several_devices(findings: dict[Key, FindingRow]) -> bool:
    return len({device for device, _ in findings}) > 1
