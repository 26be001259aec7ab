"""What a task says, worked out from the findings that it holds."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from firmware.config.catalogue import Catalogue, Urgency
from firmware.maintenance.confirmation import is_vague, work_for
from firmware.maintenance.priority import DAYS_TO_ACT, joint_loss, priority_of, urgency_of
from firmware.maintenance.walking import in_walking_order
from firmware.maintenance.wording import describe, directions, place_of
from firmware.records import Finding, Outcome, Task, TaskStatus, Trend
from firmware.records.surveys import survey_of


def redraft(task: Task, findings: Sequence[Finding], now: datetime, catalogue: Catalogue, *, afresh: bool) -> Task:
    """The due date only ever comes nearer, unless the task starts `afresh`."""
    findings = in_walking_order(findings) if task.area else findings
    task = task.model_copy(update={"finding_ids": tuple(each.id for each in findings)})
    standing = [each for each in findings if each.is_standing]
    task = with_dangers(task, (danger for each in standing if each.is_safety for danger in each.dangers))
    if not standing:
        outcome = Outcome.CLEARED if any(not each.is_dismissed for each in findings) else Outcome.WITHDRAWN
        return task if _has_later_danger(task, findings) else closed(task, outcome, now)
    jobs = [(each, key) for each in standing if (key := work_for(each, catalogue))]
    if task.is_closed or not jobs:
        return task

    def haste(job: tuple[Finding, str]) -> tuple[float, ...]:
        """A loss that still goes on sets the work. Of those that are over, the largest does."""
        finding, procedure = job[0], catalogue.procedures[job[1]]
        days, lost = DAYS_TO_ACT[urgency_of(finding, procedure, now)], (finding.energy_lost or 0) * finding.over
        return days, finding.over, -lost, DAYS_TO_ACT[procedure.urgency], is_vague(finding)

    (lead, key), *others = jobs = sorted(jobs, key=haste)
    urgency = urgency_of(lead, catalogue.procedures[key], now)
    if (task.urgency, urgency, lead.trend) == (Urgency.HIGH, Urgency.NORMAL, Trend.UNCHANGED) and not afresh:
        urgency = Urgency.HIGH  # It got worse once, and is no better.
    if task.open_dangers and urgency is not Urgency.SAFETY:  # Only a repair ends a danger, and a cooler day does not.
        return task.model_copy(update={"urgency": Urgency.SAFETY})
    keys = list(dict.fromkeys([key, *(key for each, key in others if _needs_own_work(each, lead))]))
    due = now.date() + timedelta(days=DAYS_TO_ACT[urgency])
    due = due if afresh else min(task.due, due)
    if lead.due and not others:  # The evidence knows the best day, and that may move either way.
        due = lead.due
    return task.model_copy(
        update={
            **describe([catalogue.procedures[key] for key in keys], catalogue)._asdict(),
            "urgency": urgency,
            "due": due,
            "priority": priority_of(urgency, catalogue.consequences(key), standing),
            "procedure": key,
            "further_procedures": tuple(keys[1:]),
            "place": directions(standing if task.area else [each for each, _ in jobs]),
            "stops": tuple(map(place_of, standing)) if task.area else (),
            "yearly_money_lost": joint_loss(standing, "yearly_money_lost"),
            "outcome": None,
        }
    )


def _needs_own_work(finding: Finding, lead: Finding) -> bool:
    """A stop explains a low PR, but not a loss in the hours when the unit ran."""
    return not is_vague(finding) or (lead.kind == "outage" and finding.kind != "low_pr" and not finding.over)


def with_dangers(task: Task, dangers: Iterable[str], *, answered: bool = False) -> Task:
    """What is added to a closed task was there before the work was done."""
    if not (dangers := set(dangers)):
        return task
    fields = ("dangers", "answered") if answered or task.is_closed else ("dangers",)
    return task.model_copy(update={name: tuple(sorted(dangers.union(getattr(task, name)))) for name in fields})


def closed(task: Task, outcome: Outcome, now: datetime) -> Task:
    done = {} if task.done_on else {"done_on": now.date(), "done_at": now}
    return task.model_copy(update={"status": TaskStatus.VERIFIED, "outcome": outcome, "answered": task.dangers, **done})


def _has_later_danger(task: Task, cleared: Sequence[Finding]) -> bool:
    """One that another device saw, and not before the survey that found the place clean."""
    theirs = task.open_dangers.difference(*(each.dangers for each in cleared))
    clean_in = max((each.survey or "" for each in cleared), default="")
    return any(survey_of(danger) >= clean_in for danger in theirs)
