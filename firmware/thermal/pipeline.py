"""A frame passes the gate, is searched for hot spots, and each spot is graded."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from enum import StrEnum
from pathlib import Path

import vision
from acquisition import (
    IEC_GATE,
    Capture,
    Conditions,
    Frame,
    Gate,
    ImageReader,
    InputError,
    Refusal,
    Verdict,
    read_irradiance_log,
    view_angle,
)
from firmware.config import Config, Method, Profile
from firmware.records import is_implausible
from vision.explained import ENOUGH_EXPLAINED

_CART_GRID = (2, 2)
_READER_KEYS = {"kelvin_per_count", "emissivity", "reflected_temp", "distance", "field_of_view", "frame_step"}
_READER_KEYS |= {"temperature_unit", "dji_irp"}
_NOT_THERMAL = Refusal("not_thermal", "this is an ordinary colour photo, not a thermal picture")


class FrameStatus(StrEnum):
    INSPECTED = "inspected"
    REFUSED = "refused"
    UNREADABLE = "unreadable"


@dataclass(frozen=True)
class GradedSpot:
    spot: vision.Hotspot
    severity: vision.Severity


@dataclass(frozen=True)
class FrameResult:
    """A live frame that is `followed` was not searched: it shows the scene of the last one that was, and `found` is
    taken from that. `shift` is how far the scene has moved since then, in pixels, if that is known.
    """

    frame: Frame
    verdict: Verdict
    found: vision.Inspection = field(default_factory=vision.Inspection)
    hotspots: tuple[GradedSpot, ...] = ()
    spots_by_module: list[list[int]] | None = None
    warnings: tuple[str, ...] = ()
    conditions: Conditions = field(default_factory=Conditions)
    followed: bool = False
    shift: tuple[float, float] | None = None

    @property
    def status(self) -> FrameStatus:
        return FrameStatus.INSPECTED if self.verdict.passed else FrameStatus.REFUSED

    @property
    def unseen(self) -> tuple[vision.Box, ...]:
        """Where much PV surface has no outline. These parts do not count as inspected."""
        explained = self.found.explained
        return self.found.unexplained if explained is not None and explained < ENOUGH_EXPLAINED else ()


class Inspector:
    """Safe to share between threads. Raises InputError if the configured irradiance log cannot be read."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._reader = ImageReader(config.site.zone, **config.camera.model_dump(include=_READER_KEYS))
        profile = IEC_GATE if config.gate.profile is Profile.IEC else Gate()
        self.gate = replace(profile, **config.gate.model_dump(exclude={"profile"}, exclude_none=True))
        # A live frame can be taken again. A recorded one is all there is, so it is refused for blur only if asked.
        self._live_gate = replace(self.gate, max_blur=self.gate.max_blur or vision.MAX_BLUR)
        self._limits = vision.ClassLimits(**config.classes.model_dump())
        log = config.irradiance.log
        self._irradiance_log = (
            read_irradiance_log(log, config.site.zone, config.logs.date_order, config.logs.columns) if log else None
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What was skipped or assumed in the irradiance log."""
        return self._irradiance_log.notes if self._irradiance_log else ()

    def captures(self, path: Path, start: int = 0) -> Iterator[Capture | InputError]:
        return self._reader.captures(path, start)

    def inspect_capture(
        self, capture: Capture | InputError, measured: Callable[[Frame], Conditions] | None = None
    ) -> FrameResult | InputError:
        """An unreadable frame is a result like any other, so that a batch goes on."""
        if isinstance(capture, InputError):
            return capture
        try:
            frame = capture.read()
        except InputError as error:
            return error
        return self.inspect(frame, measured(frame) if measured else None)

    def conditions(self, frame: Frame) -> Conditions:
        """What the frame, the config and the irradiance log tell."""
        log, angle = self._irradiance_log, self._view_angle(frame)
        if log and frame.time:
            irradiance = log.at(frame.time)
            settling = irradiance is not None and self.gate.min_steady_for
            return Conditions(irradiance, angle, steady_for=log.steady_for(frame.time) if settling else None)
        return Conditions(self._config.irradiance.fixed, angle)

    def inspect(self, frame: Frame, conditions: Conditions | None = None) -> FrameResult:
        admitted = self.admit(frame, conditions)
        return self.grade(admitted, self.search(frame)) if admitted.verdict.passed else admitted

    def admit(self, frame: Frame, conditions: Conditions | None = None) -> FrameResult:
        """The first step of `inspect`: what the gate says before the frame is searched."""
        gate, conditions = self._gate_for(frame), conditions or self.conditions(frame)
        if frame.is_photo:
            return FrameResult(frame, replace(gate.judge(conditions), refusals=(_NOT_THERMAL,)))
        if gate.max_blur:
            conditions = replace(conditions, blur=vision.blur_width(frame.pixels))
        verdict = gate.judge(conditions)
        warnings = frame.warnings + _doubt_about_date(frame) + self._why_unverified(frame, verdict)
        return FrameResult(frame, verdict, warnings=warnings, conditions=conditions)

    def search(self, frame: Frame) -> vision.Inspection:
        """The second step, which takes nearly all the time."""
        detection = self._config.detection
        if detection.method is Method.HSV:
            pale = vision.hsv_hotspots(vision.to_picture(frame.pixels))
            return vision.Inspection(hotspots=tuple(vision.Hotspot(spot.box) for spot in pale))
        return vision.inspect(frame.pixels, grid=detection.grid, palette=detection.palette or frame.palette)

    def grade(self, admitted: FrameResult, found: vision.Inspection) -> FrameResult:
        """The last step. What was found can still get the frame refused."""
        frame, detection = admitted.frame, self._config.detection
        if not found.thermal:
            return FrameResult(frame, replace(admitted.verdict, refusals=(_NOT_THERMAL,)))
        verdict = self._gate_for(frame).judge(replace(admitted.conditions, pixels_per_cell=found.pixels_per_cell))
        if not verdict.passed:
            return replace(admitted, verdict=verdict)
        graded = tuple(GradedSpot(spot, self._limits.grade(spot, verdict.irradiance)) for spot in found.hotspots)
        grid = detection.grid or (_CART_GRID if detection.method is Method.HSV else None)
        counts = vision.count_by_panel((s.box for s in found.hotspots), frame.pixels.shape, grid) if grid else None
        result = replace(admitted, verdict=verdict, found=found, hotspots=graded, spots_by_module=counts)
        return replace(result, warnings=result.warnings + self._what_may_be_missed(result))

    def _gate_for(self, frame: Frame) -> Gate:
        return self._live_gate if frame.live else self.gate

    def _what_may_be_missed(self, result: FrameResult) -> tuple[str, ...]:
        found, needed, reasons = result.found, self._config.detection.min_pixels_per_cell, []
        if found.pixels_per_cell and found.pixels_per_cell < needed:
            reasons.append(
                f"a cell is under {needed:g} pixels wide, so small faults read too cool or are missed; go closer"
            )
        if found.glinting_modules:
            reasons.append("the sun's reflection hides some modules; see them again from another angle")
        if result.unseen:
            reasons.append("much of the PV surface has no module outline, so faults there may be missed; see it again")
        return tuple(reasons)

    def _view_angle(self, frame: Frame) -> float | None:
        fixed, array = self._config.camera.view_angle, self._config.array
        if fixed is not None or frame.orientation is None or array.tilt is None:
            return fixed
        return view_angle(frame.orientation, array.tilt, array.azimuth)

    def _why_unverified(self, frame: Frame, verdict: Verdict) -> tuple[str, ...]:
        """Only where the user gave the data for a check, and would take it to have been made."""
        reasons = []
        if self._irradiance_log and verdict.irradiance is None:
            reason = "is not covered by the log; check timezone in [site]" if frame.time else "is not in the file"
            reasons.append(f"irradiance is unverified: the frame's time {reason}")
        if self._config.array.tilt is not None and verdict.view_angle is None and not frame.live:
            reasons.append("the viewing angle is unverified: the file has no gimbal pose; give --view-angle")
        return tuple(reasons)


def _doubt_about_date(frame: Frame) -> tuple[str, ...]:
    if frame.live or not frame.time or not is_implausible(day := frame.time.date(), today := datetime.now(UTC).date()):
        return ()
    return (
        f"the date {day} is implausible, since this computer's is {today}; check both clocks. "
        "Such frames count as newer than all that were inspected before",
    )
