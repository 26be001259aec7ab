"""Each fault once, and each piece of work once, however many devices have reported it."""

from dataclasses import dataclass

from firmware.config.catalogue import Urgency
from firmware.maintenance.twins.fleet import Fleet, Key
from firmware.maintenance.wording import directions, place_of
from firmware.records import Finding, Task
from sync import Archive, Stored


@dataclass
class Shown:
    """`stands_for` leads from any finding to the one that is shown for it, and `twins` back to the others."""

    findings: list[Stored[Finding]]
    tasks: list[Stored[Task]]
    stands_for: dict[Key, Key]
    twins: dict[Key, list[Key]]


def shown_once(archive: Archive) -> Shown:
    """A task's `finding_ids` are those of the findings that are shown."""
    fleet = Fleet(archive)
    waiting = {each for key, task in fleet.tasks.items() if not task.is_closed for each in fleet.findings_of(key)}

    def weight(key: Key) -> tuple[bool, bool, str, float]:
        finding, is_open = fleet.findings[key], key in waiting
        end = finding.end.timestamp() if finding.end else 0
        return is_open and finding.is_danger, is_open and finding.is_standing, finding.survey or "", end

    leaders = {twins: max(twins, key=weight) for twins in set(fleet.twins.values())}
    stands_for = {key: leaders[twins] for key, twins in fleet.twins.items()}
    findings = [Stored(key[0], each) for key, each in fleet.findings.items() if stands_for.get(key, key) == key]
    tasks = _tasks_once(fleet, stands_for)
    stands_for = {(device, leader[1]): leader for (device, _), leader in stands_for.items()} | stands_for
    others = {leader: [each for each in twins if each != leader] for twins, leader in leaders.items()}
    return Shown(findings, [Stored(key[0], tasks[key]) for key in fleet.tasks if key in tasks], stands_for, others)


def _tasks_once(fleet: Fleet, stands_for: dict[Key, Key]) -> dict[Key, Task]:
    """The most pressing task keeps a fault. One that is left with none of its own is not shown."""

    def precedence(key: Key) -> tuple[bool, int, int, int]:
        task = fleet.tasks[key]
        return task.is_closed, list(Urgency).index(task.urgency), -task.status.rank, -len(task.finding_ids)

    taken: set[Key] = set()
    shown = {}
    for key in sorted(fleet.tasks, key=precedence):
        task, faults = fleet.tasks[key], fleet.faults_of(key)
        if faults <= taken:
            continue
        own = fleet.findings_of(key)
        left = [stands_for[each] for each in own if task.is_closed or fleet.twins[each][0] not in taken]
        if left != own:
            standing = [finding for each in left if (finding := fleet.findings[each]).is_standing]
            walk = {"stops": tuple(map(place_of, standing)), "place": directions(standing)} if standing else {}
            is_shorter = task.area and len(left) < len(own)
            task = task.model_copy(update={"finding_ids": tuple(id for _, id in left), **(walk if is_shorter else {})})
        shown[key] = task
        taken |= faults
    return shown
