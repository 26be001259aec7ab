"""Findings raise tasks."""

import tomllib
from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta
from functools import cache
from importlib.resources import files

from pydantic import BaseModel, TypeAdapter

from firmware.config import Config
from firmware.maintenance.records import FINDINGS, TASKS, Finding, Moment, Task, Urgency, stable_id
from sync import Transaction

_DAYS_TO_ACT = {Urgency.SAFETY: 0, Urgency.HIGH: 3, Urgency.NORMAL: 30}


class _Procedure(BaseModel, frozen=True):
    urgency: Urgency
    action: str
    kinds: tuple[str, ...] = ()


def record_findings(transaction: Transaction, findings: Iterable[Finding], now: Moment, config: Config) -> None:
    """Store the findings, and raise one task for the new ones that need the same work in the same place."""
    jobs: dict[tuple[_Procedure, str], list[Finding]] = defaultdict(list)
    for finding in findings:
        procedure, held = _procedure(finding), transaction.get(FINDINGS, finding.id)
        recorded = held.recorded if held else _numbered(transaction, now)
        transaction.put(FINDINGS, finding.model_copy(update={"recorded": recorded}))
        # A known finding has its task already, unless it has turned out to be a danger.
        if procedure and (held is None or finding.is_safety > held.is_safety):
            jobs[procedure, finding.unit or finding.file or ""].append(finding)
    for (procedure, place), group in jobs.items():
        finding_ids = tuple(finding.id for finding in group)
        task = Task(
            id=stable_id("t", procedure.urgency.value, finding_ids),
            urgency=procedure.urgency,
            due=group[0].due or now.time.date() + timedelta(days=_DAYS_TO_ACT[procedure.urgency]),
            action=procedure.action,
            place=place,
            site=group[0].site,
            finding_ids=finding_ids,
        )
        if transaction.get(TASKS, task.id) is None:
            transaction.put(TASKS, task.model_copy(update={"recorded": _numbered(transaction, now)}))


def _numbered(transaction: Transaction, now: Moment) -> Moment:
    sequence = int(transaction.get_state("sequence") or 0) + 1
    transaction.set_state("sequence", str(sequence))
    return now.model_copy(update={"sequence": sequence})


def _procedure(finding: Finding) -> _Procedure | None:
    """None for a finding that is worth knowing and not worth a trip, such as a gap in a log."""
    if finding.iec_class == 3:
        return _procedures()["safety"]
    return next((procedure for procedure in _procedures().values() if finding.kind in procedure.kinds), None)


@cache
def _procedures() -> dict[str, _Procedure]:
    text = files(__package__).joinpath("procedures.toml").read_text(encoding="utf-8")
    return TypeAdapter(dict[str, _Procedure]).validate_python(tomllib.loads(text))
