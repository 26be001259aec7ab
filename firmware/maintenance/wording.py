"""A task's words: what to do, in the reader's language, and where."""

from collections.abc import Sequence
from typing import NamedTuple

from firmware.config import Config
from firmware.config.catalogue import Catalogue, Work, load_catalogue
from firmware.records import Finding, Task
from telemetry import PLANT

_MOST_PLACES = 4


class TaskText(NamedTuple):
    title: str
    action: str
    safety_steps: tuple[str, ...]


def task_text(task: Task, language: str, config: Config) -> TaskText:
    """`language` is "en" or "es". A task that was raised from another catalogue keeps its own words."""
    catalogue = load_catalogue(config.maintenance.catalogue)
    stored = TaskText(task.title, task.action, task.safety_steps)
    known: dict[str | None, Work] = dict((*catalogue.procedures.items(), *catalogue.routines.items()))
    work = [known[key] for key in (task.routine or task.procedure, *task.further_procedures) if key in known]
    return describe(work, catalogue, language) if work and describe(work, catalogue) == stored else stored


def describe(work: Sequence[Work], catalogue: Catalogue, language: str = "en") -> TaskText:
    steps = dict.fromkeys(step for each in work for step in each.safety_steps)
    return TaskText(
        work[0].title.said_in(language),
        " ".join(each.action.said_in(language) for each in work),
        tuple(catalogue.safety_steps[step].said_in(language) for step in steps),
    )


def directions(findings: Sequence[Finding]) -> str:
    """A camera's places go before an inverter's, which they narrow down."""
    places = list(dict.fromkeys(map(place_of, [each for each in findings if each.is_thermal] or findings)))
    more = len(places) - _MOST_PLACES
    return "; ".join(places[:_MOST_PLACES]) + (f"; +{more}" if more > 0 else "")


def place_of(finding: Finding) -> str:
    """Where the map has not counted all the way to the module, its position or its picture helps to find it."""
    module = " or ".join(finding.candidates) or finding.module
    parts = {"block": finding.block, "row": finding.row, "string": finding.string, "module": module}
    words = ", ".join(f"{part} {name}" for part, name in parts.items() if name)
    if finding.place_facts:
        words = ", ".join(filter(None, (module, None if finding.module else _position(finding) or finding.file)))
    return (
        ", ".join(filter(None, (finding.subject, words or _position(finding)))) or finding.file or finding.site or PLANT
    )


def _position(finding: Finding) -> str | None:
    margin = f" ±{max(finding.uncertainty, 1):.0f} m" if finding.uncertainty else ""
    return finding.position and f"{finding.latitude:.6f}, {finding.longitude:.6f}{margin}"
