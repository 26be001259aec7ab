"""Findings from thermal frames."""

import hashlib
import os

from firmware.maintenance.records import Finding, stable_id
from firmware.thermal import FrameResult, GradedSpot
from vision import IecClass


def thermal_findings(result: FrameResult, site: str | None) -> list[Finding]:
    """One for each spot, but for those measured as too mild to repair."""
    abnormal = [graded for graded in result.hotspots if graded.severity.iec_class is not IecClass.NORMAL]
    if not abnormal:
        return []
    frame, verdict = result.frame, result.verdict
    # The pixels identify a frame: cameras reuse file names, and users move files.
    digest = hashlib.blake2b(frame.pixels.tobytes()).hexdigest()
    return [
        Finding(
            id=stable_id("f", digest, tuple(graded.spot.box)),
            kind=graded.spot.pattern.value,
            summary=_summary(graded),
            site=site,
            start=frame.time,
            end=frame.time,
            live=frame.live,
            latitude=frame.position.latitude if frame.position else None,
            longitude=frame.position.longitude if frame.position else None,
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
        for graded in abnormal
    ]


def _cause(result: FrameResult, graded: GradedSpot) -> str | None:
    return next((result.found.modules[module].label for module in graded.spot.modules), None)


def _summary(graded: GradedSpot) -> str:
    name, delta_t = graded.spot.pattern.replace("_", " ").capitalize(), graded.spot.delta_t
    if delta_t is None:
        return f"{name}, warmer than its surroundings; the frame has no temperatures."
    normalised = graded.severity.delta_t_1000
    return f"{name}, {delta_t:.1f} K warm" + (f" ({normalised:.1f} K at 1000 W/m²)." if normalised else ".")


def _tenths(value: float | None) -> float | None:
    return None if value is None else round(value, 1)
