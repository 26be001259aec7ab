"""Naming each sighting of a safety fault, so that a repair can say which ones it answers."""

from firmware.records import FIRST_RELEASE, ClockQuality, Finding, Moment
from firmware.records.surveys import danger_name, is_doubted, survey_of


def with_named_danger(finding: Finding, held: Finding | None, now: Moment) -> Finding:
    dangers, at = {*finding.dangers, *(held.dangers if held else ())}, held.danger_at if held else None
    by_frame = finding.survey is not None
    evidence = _evidence(finding, by_frame=by_frame)
    if finding.is_danger and not (held and held.is_danger and _evidence(held, by_frame=by_frame) == evidence):
        name = danger_name(finding.survey, finding.id, evidence)
        # A fault that is back with the same evidence, as after a withdrawal, is a new danger.
        dangers.add(danger_name(finding.survey, name, len(dangers)) if name in dangers else name)
        at = now.time if _has_second_clock(finding, now) else None
    return finding.model_copy(update={"dangers": tuple(sorted(dangers)), "danger_at": at})


def is_outdated(finding: Finding, held: Finding) -> bool:
    """Whether it plays down a danger from a survey that it has not seen. A store from a backup can do that."""
    if not held.is_danger or finding.is_danger or finding.survey is None:
        return False
    return any(survey_of(danger) > finding.survey for danger in held.dangers)


def disproved(finding: Finding) -> list[str]:
    """The dangers that further views of their own survey, or a better grading, have shown to be none."""
    if finding.is_no_fault:
        return list(finding.dangers)
    return [] if finding.is_danger else [each for each in finding.dangers if survey_of(each) == finding.survey]


def _has_second_clock(finding: Finding, now: Moment) -> bool:
    """The GPS or NTP for a live frame, and the camera's own for a file."""
    if finding.live:
        return now.quality is not ClockQuality.UNVERIFIED
    return bool(finding.end) and not is_doubted(finding.survey) and now.time.date() >= FIRST_RELEASE


def _evidence(finding: Finding, *, by_frame: bool) -> object:
    return finding.danger_frame if by_frame else (finding.sightings, finding.end and finding.end.timestamp())
