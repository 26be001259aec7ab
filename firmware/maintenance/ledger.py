"""Findings and tasks within one transaction, with an index by place so that nothing scans the store."""

import json

from firmware.records import FINDINGS, TASKS, Finding, Moment, Task
from sync import Transaction
from sync.state import GAINED_RECORDS
from telemetry import PLANT

_INDEXED = "findings-indexed"


class Ledger:
    """The index is in the store's local state, and is built from the records if it is not there."""

    def __init__(self, transaction: Transaction, now: Moment) -> None:
        self._transaction, self._now = transaction, now
        self._findings: dict[str, Finding | None] = {}
        self._tasks: dict[str, Task | None] = {}
        if transaction.get_state(GAINED_RECORDS) or not transaction.get_state(_INDEXED):
            for finding in transaction.records(FINDINGS):
                self._file(finding, None)
            for task in transaction.records(TASKS):
                self._link(task, None)
            transaction.set_state(_INDEXED, "yes")
            transaction.set_state(GAINED_RECORDS, None)

    def finding(self, id: str) -> Finding | None:
        if id not in self._findings:
            self._findings[id] = self._transaction.get(FINDINGS, id)
        return self._findings[id]

    def findings(self, ids: tuple[str, ...]) -> list[Finding]:
        return [finding for id in ids if (finding := self.finding(id))]

    def task(self, id: str) -> Task | None:
        if id not in self._tasks:
            self._tasks[id] = self._transaction.get(TASKS, id)
        return self._tasks[id]

    def task_of(self, finding: Finding) -> Task | None:
        task = self.task(self._transaction.get_state(f"task-of:{finding.id}") or "")
        return task if task and finding.id in task.finding_ids else None

    def near(self, finding: Finding) -> list[Finding]:
        """The others that it could confirm or share a trip with."""
        keys = _circuit_keys(finding, "electrical")
        keys += _spot_keys(finding) if finding.is_thermal else _circuit_keys(finding, "thermal")
        return self.findings(tuple({id: None for key in keys for id in self._ids(key) if id != finding.id}))

    def electrical(self, site: str | None, unit: str) -> list[Finding]:
        """Those of which it is the subject."""
        findings = self.findings(tuple(self._ids(_key(site, "electrical", unit.casefold()))))
        return [each for each in findings if not each.units or unit == PLANT]

    def put_finding(self, finding: Finding) -> None:
        held = self.finding(finding.id)
        finding = finding.model_copy(update={"recorded": held.recorded if held else self._numbered()})
        self._transaction.put(FINDINGS, finding)
        self._findings[finding.id] = finding
        self._file(finding, held)

    def put_task(self, task: Task) -> None:
        held = self.task(task.id)
        draft = held.draft if held else 0
        task = task.model_copy(update={"recorded": held.recorded if held else self._numbered(), "draft": draft})
        if task != held:
            task = task.model_copy(update={"draft": draft + 1})
            self._transaction.put(TASKS, task)
            self._tasks[task.id] = task
            self._link(task, held)

    def _numbered(self) -> Moment:
        sequence = int(self._transaction.get_state("sequence") or 0) + 1
        self._transaction.set_state("sequence", str(sequence))
        return self._now.model_copy(update={"sequence": sequence})

    def _file(self, finding: Finding, held: Finding | None) -> None:
        keys, old = _keys(finding), _keys(held) if held else set()
        for key in keys ^ old:
            others = [id for id in self._ids(key) if id != finding.id]
            self._transaction.set_state(key, json.dumps([*others, finding.id] if key in keys else others))

    def _link(self, task: Task, held: Task | None) -> None:
        for id in set(task.finding_ids) - set(held.finding_ids if held else ()):
            self._transaction.set_state(f"task-of:{id}", task.id)

    def _ids(self, key: str) -> list[str]:
        return list(json.loads(self._transaction.get_state(key) or "[]"))


def _keys(finding: Finding) -> set[str]:
    if finding.is_thermal:
        return {*_spot_keys(finding), *_circuit_keys(finding, "thermal")}
    return set(_circuit_keys(finding, "electrical"))


def _spot_keys(finding: Finding) -> list[str]:
    module = [_key(finding.site, "module", finding.block, finding.row, finding.module)] if finding.module else []
    return module + ([_key(finding.site, "picture", finding.file, finding.frame)] if finding.file else [])


def _circuit_keys(finding: Finding, sort: str) -> list[str]:
    return [
        _key(finding.site, sort, name.casefold()) for name in (finding.subject, *finding.units, finding.string) if name
    ]


def _key(*parts: object) -> str:
    return f"findings-at:{json.dumps(parts)}"
