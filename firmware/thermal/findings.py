"""Findings from thermal frames."""

import os

from firmware.records import ENGLISH, Finding, fact
from firmware.thermal.pipeline import FrameResult, GradedSpot
from telemetry.facts import Fact


def thermal_finding(finding_id: str, result: FrameResult, graded: GradedSpot, site: str | None) -> Finding:
    """What one sighting tells, but for its place."""
    frame, verdict, facts = result.frame, result.verdict, _facts(graded)
    return Finding(
        id=finding_id,
        kind=graded.spot.pattern.value,
        summary=ENGLISH.say(facts),
        facts=facts,
        site=site,
        start=frame.time,
        end=frame.time,
        live=frame.live,
        file=os.fsencode(frame.source).decode(errors="replace"),
        frame=frame.index,
        cause=_cause(result, graded),
        box=graded.spot.box,
        delta_t=_tenths(graded.spot.delta_t),
        delta_t_1000=_tenths(graded.severity.delta_t_1000),
        iec_class=graded.severity.iec_class,
        irradiance=_tenths(verdict.irradiance),
        view_angle=_tenths(verdict.view_angle),
        unverified=verdict.unverified,
    )


def _cause(result: FrameResult, graded: GradedSpot) -> str | None:
    """A crew is told only what the classifier is sure of."""
    causes = (result.found.modules[module].cause for module in graded.spot.modules)
    return next((each.label for each in causes if each and each.is_sure and not each.is_healthy), None)


def _facts(graded: GradedSpot) -> tuple[Fact, ...]:
    pattern, delta_t, normalised = fact(graded.spot.pattern.value), graded.spot.delta_t, graded.severity.delta_t_1000
    if delta_t is None:
        return pattern, fact("warm_unmeasured")
    measured = pattern, fact("warm", delta_t=delta_t)
    return (*measured, fact("warm_in_full_sun", delta_t=normalised)) if normalised else measured


def _tenths(value: float | None) -> float | None:
    return None if value is None else round(value, 1)
