"""What a report shows, read from a store and put in the order that a crew needs."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field

from firmware.config import Config
from firmware.config.catalogue import Urgency
from firmware.maintenance.twins import shown_once
from firmware.records import Finding, Task, TaskStatus, Trend
from sync import Archive


@dataclass
class Entry:
    """A finding under its number in this report. The page links by number, since an id may hold anything."""

    number: int
    device: str
    finding: Finding
    confirmed_by: list[int] = field(default_factory=list)
    jobs: list["Job"] = field(default_factory=list, repr=False)

    @property
    def is_danger(self) -> bool:
        """A safety fault that nobody has dealt with yet."""
        return self.grade == "safety" and (not self.jobs or any(job.is_pending for job in self.jobs))

    @property
    def grade(self) -> str:
        return grade_of(self.finding)


@dataclass
class Job:
    """A task under its number in this report, with its findings, the gravest first."""

    number: int
    device: str
    task: Task
    entries: list[Entry]

    @property
    def is_pending(self) -> bool:
        return self.task.status.rank < TaskStatus.DONE.rank

    @property
    def stops(self) -> list[Entry]:
        """In walking order. Only a task for an area has any."""
        standing = {entry.finding.id: entry for entry in self.entries if self.task.area and entry.grade != "cleared"}
        return [standing[id] for id in self.task.finding_ids if id in standing]


@dataclass
class Contents:
    entries: list[Entry]
    jobs: list[Job]
    dismissed: int = 0

    @property
    def standing(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.grade != "cleared"]

    @property
    def losses(self) -> list[Finding]:
        """Findings that confirm each other, or come from one unit's log, may be one loss: only the largest counts."""
        counted: dict[int, Finding] = {}
        units: set[object] = set()
        for entry in sorted(self.standing, key=lambda entry: -(entry.finding.yearly_energy_lost or 0)):
            finding = entry.finding
            unit = (finding.site, finding.subject) if finding.subject and not finding.is_thermal else None
            if unit not in units and counted.keys().isdisjoint(entry.confirmed_by):
                counted[entry.number] = finding
                units |= {unit} - {None}
        return list(counted.values())

    @property
    def cleared(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.grade == "cleared"]

    @property
    def pending(self) -> list[Job]:
        return [job for job in self.jobs if job.is_pending]


def read_contents(archive: Archive) -> Contents:
    once = shown_once(archive)
    stored = once.findings
    withdrawn = {(each.device, each.record.id) for each in stored if each.record.is_no_fault}
    shown = sorted((each for each in stored if not each.record.is_no_fault), key=lambda each: gravity(each.record))
    entries = {(each.device, each.record.id): Entry(n, each.device, each.record) for n, each in enumerate(shown, 1)}

    def look_up(device: str, ids: tuple[str, ...]) -> list[Entry]:
        keys = {once.stands_for.get((device, id)) for id in ids}
        return sorted((entries[key] for key in keys if key in entries), key=lambda entry: entry.number)

    for entry in entries.values():
        entry.confirmed_by = [other.number for other in look_up(entry.device, entry.finding.confirmed_by)]
    jobs = [
        Job(0, each.device, each.record, look_up(each.device, each.record.finding_ids))
        for each in once.tasks
        if not (each.record.finding_ids and all((each.device, id) in withdrawn for id in each.record.finding_ids))
    ]
    jobs.sort(key=_precedence)
    for number, job in enumerate(jobs, 1):
        job.number = number
        for entry in job.entries:
            entry.jobs.append(job)
    return Contents(list(entries.values()), jobs, sum(each.record.is_dismissed for each in stored))


def is_configured(site: str | None, sites: Collection[str | None], config: Config) -> bool:
    """The config describes one plant, and a collector may hold many."""
    return site in (config.site.name, None) or (len(sites) == 1 and not config.site.name)


def grade_of(finding: Finding) -> str:
    """Its colour and shape on a page."""
    if not finding.is_standing:
        return "cleared"
    if finding.is_safety:
        return "safety"
    return "class2" if finding.iec_class == 2 else "ungraded" if finding.is_thermal else "electrical"


def gravity(finding: Finding) -> tuple[float, ...]:
    """A key that sorts the gravest first."""
    return (
        finding.trend is Trend.CLEARED,
        not finding.is_safety,
        -(finding.delta_t or math.inf) if finding.is_safety else 0,  # An arc, then the hottest.
        -(finding.yearly_energy_lost or finding.energy_lost or 0),
        -(finding.iec_class or 0),
        -(finding.delta_t_1000 or finding.delta_t or 0),
        -finding.sightings,
    )


def _precedence(job: Job) -> tuple[float, ...]:
    task = job.task
    gravest = job.entries[0].number if job.entries else math.inf
    return not job.is_pending, list(Urgency).index(task.urgency), -task.priority, task.due.toordinal(), gravest
