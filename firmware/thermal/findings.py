"""Findings from thermal frames."""

import os

from firmware.records import Finding
from firmware.thermal.pipeline import FrameResult, GradedSpot


def thermal_finding(finding_id: str, result: FrameResult, graded: GradedSpot, site: str | None) -> Finding:
    """What one sighting tells, but for its place."""
    frame, verdict = result.frame, result.verdict
    return Finding(
        id=finding_id,
        kind=graded.spot.pattern.value,
        summary=_summary(graded),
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


def _summary(graded: GradedSpot) -> str:
    name, delta_t = graded.spot.pattern.replace("_", " ").capitalize(), graded.spot.delta_t
    if delta_t is None:
        return f"{name}, warmer than its surroundings; the frame has no temperatures."
    normalised = graded.severity.delta_t_1000
    return f"{name}, {delta_t:.1f} K warm" + (f" ({normalised:.1f} K at 1000 W/m²)." if normalised else ".")


def _tenths(value: float | None) -> float | None:
    return None if value is None else round(value, 1)
