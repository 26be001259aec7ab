"""Like work in one area is one task."""

import json
import math

from firmware.config.catalogue import WATCH
from firmware.maintenance.ledger import Ledger
from firmware.maintenance.walking import METRES_PER_DEGREE, Point, metres_between
from firmware.records import Finding, Task, TaskStatus
from sync import Transaction

_REACH = 100.0  # Metres from a task's first module.
_MOST_FINDINGS = 100  # About a day's work.
_SQUARE = 2 * _REACH / METRES_PER_DEGREE  # Degrees. Tasks are filed in squares, which narrow towards the poles.


def can_share(finding: Finding) -> bool:
    """A danger, a dead string and a fault that the inverter confirms each keep a task of their own."""
    has_place = finding.position or finding.table_id or finding.row
    is_routine = finding.is_thermal and not (finding.is_safety or finding.kind == "string" or finding.confirmed_by)
    return bool(has_place and is_routine)


class Areas:
    """Without a position, an area is a table or a row."""

    def __init__(self, transaction: Transaction, ledger: Ledger) -> None:
        self._transaction, self._ledger = transaction, ledger

    def task_for(self, finding: Finding, work: str) -> Task | None:
        """The nearest that has room. A task that someone has in hand does not grow."""
        here, found = finding.position or (0, 0), []
        for key in {_key(finding, work, east, north) for east in (-1, 0, 1) for north in (-1, 0, 1)}:
            for task_id, start in self._filed(key).items():
                distance = math.hypot(*metres_between(here, start))
                if (
                    (distance <= _REACH or work == WATCH)
                    and (task := self._ledger.task(task_id))
                    and self._has_room(task, work)
                ):
                    found.append((distance, task_id, task))
        return min(found)[-1] if found else None

    def open(self, task: Task, finding: Finding, work: str) -> None:
        """Let like work near this finding join its task."""
        filed = self._filed(key := _key(finding, work))
        if task.id not in filed:
            still = {id: start for id, start in filed.items() if (each := self._ledger.task(id)) and not each.is_closed}
            self._transaction.set_state(key, json.dumps(still | {task.id: finding.position or (0, 0)}))

    def _has_room(self, task: Task, work: str) -> bool:
        is_open = task.status is TaskStatus.OPEN and task.procedure == work and not task.further_procedures
        is_shared = task.area or all(map(can_share, self._ledger.findings(task.finding_ids)))
        return is_open and is_shared and len(task.finding_ids) < _MOST_FINDINGS

    def _filed(self, key: str) -> dict[str, Point]:
        return dict(json.loads(self._transaction.get_state(key) or "{}"))


def _key(finding: Finding, work: str, east: int = 0, north: int = 0) -> str:
    where: object = finding.block, finding.table_id or finding.row
    if work == WATCH:  # Nobody walks to these, so the whole site is one area.
        where = None
    elif finding.position:
        where = finding.position[0] // _SQUARE + east, finding.position[1] // _SQUARE + north
    return f"area-tasks:{json.dumps([finding.site, work, where])}"
