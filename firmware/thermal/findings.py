"""Findings from thermal frames."""

import os
from base64 import b64encode
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from acquisition import Frame
from firmware.records import ENGLISH, OUTSIDE_CAUSES, Finding, fact
from firmware.thermal.pictures import close_up, to_jpeg
from firmware.thermal.pipeline import FrameResult, GradedSpot
from telemetry.facts import Fact
from vision import Pattern

_WHOLE_MODULE = (Pattern.PATCHWORK, Pattern.MODULE, Pattern.STRING)
# The fields that come from a finding's best sighting.
EVIDENCE = (
    *("kind", "summary", "facts", "file", "frame", "cause", "box", "delta_t", "delta_t_1000"),
    *("iec_class", "irradiance", "view_angle", "unverified"),
)


@dataclass(frozen=True)
class Illustration:
    """`frame` is the digest that the frame's pictures wait under, and `box` the spot's, in shares of the frame."""

    frame: str
    thumbnail: str  # A JPEG, in Base64.
    box: tuple[float, float, float, float]

    @classmethod
    def of(cls, digest: str, frame: Frame, box: tuple[int, int, int, int]) -> "Illustration":
        (height, width), (x, y, across, down) = frame.pixels.shape[:2], box
        jpeg = b64encode(to_jpeg(close_up(frame.pixels, box))).decode()
        return cls(digest, jpeg, (x / width, y / height, across / width, down / height))


@dataclass(frozen=True)
class FindingUpdate:
    finding: Finding
    illustration: Illustration | None = None  # If it has a new best sighting.


def period(held: Finding | None, seen: Iterable[datetime | None]) -> dict[str, object]:
    times = [time for time in (*seen, held and held.start, held and held.end) if time]
    return {"start": min(times, default=None), "end": max(times, default=None)}


def thermal_finding(
    finding_id: str, result: FrameResult, graded: GradedSpot, site: str | None, time: datetime | None
) -> Finding:
    """What one sighting tells, but for its place. `time` is the frame's, unless that is plainly wrong."""
    frame, verdict, facts = result.frame, result.verdict, _facts(graded)
    return Finding(
        id=finding_id,
        kind=graded.spot.pattern.value,
        summary=ENGLISH.say(facts),
        facts=facts,
        site=site,
        start=time,
        end=time,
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
    """A crew is told only what the classifier is sure of. It takes a fault of a whole module for shade too often."""
    causes = (result.found.modules[module].cause for module in graded.spot.modules)
    label = next((each.label for each in causes if each and each.is_sure and not each.is_healthy), None)
    return None if label in OUTSIDE_CAUSES and graded.spot.pattern in _WHOLE_MODULE else label


def _facts(graded: GradedSpot) -> tuple[Fact, ...]:
    pattern, delta_t, normalised = fact(graded.spot.pattern.value), graded.spot.delta_t, graded.severity.delta_t_1000
    if delta_t is None:
        return pattern, fact("warm_unmeasured")
    measured = pattern, fact("warm", delta_t=delta_t)
    return (*measured, fact("warm_in_full_sun", delta_t=normalised)) if normalised else measured


def _tenths(value: float | None) -> float | None:
    return None if value is None else round(value, 1)
