"""A frame's result as a JSON line and as a row of a table."""

from collections import Counter
from typing import Any

import numpy as np

from acquisition import InputError, Scale
from firmware.cli.output import rounded, warn
from firmware.thermal import FrameResult, FrameStatus, GradedSpot
from vision import Module

HEADINGS = ("File", "Status", "W/m²", "Angle", "Result")

_UNKNOWN_FRAME: dict[str, Any] = {
    **dict.fromkeys(("irradiance", "view_angle", "scale", "min", "max", "time", "latitude", "longitude")),
    **dict.fromkeys(("frame", "elapsed", "field_of_view", "gimbal_pitch", "gimbal_yaw", "panel_counts")),
    **dict.fromkeys(("palette", "pixels_per_cell", "explained")),
    **dict.fromkeys(("followed", "approximate", "emissivity", "reflected_temp", "distance", "origin")),
    **dict.fromkeys(("unverified", "warnings", "modules", "hotspots"), ()),
}


def frame_line(result: FrameResult | InputError) -> dict[str, Any]:
    if isinstance(result, InputError):
        known = {"file": str(result.path), "status": FrameStatus.UNREADABLE, "reasons": ["unreadable"]}
        return known | {"detail": result.cause} | _UNKNOWN_FRAME
    frame, verdict = result.frame, result.verdict
    return {
        "file": frame.source,
        "frame": frame.index,
        "status": result.status,
        "reasons": [refusal.code for refusal in verdict.refusals],
        "followed": result.followed,
        "detail": verdict.explanation or None,
        "unverified": verdict.unverified,
        "warnings": result.warnings,
        "irradiance": rounded(verdict.irradiance, 2),
        "view_angle": rounded(verdict.view_angle, 2),
        "scale": frame.scale,
        "approximate": frame.approximate,
        **{name: getattr(frame.radiometry, name, None) for name in ("emissivity", "reflected_temp", "distance")},
        "origin": frame.origin,
        "min": rounded(np.nanmin(frame.pixels), 2),
        "max": rounded(np.nanmax(frame.pixels), 2),
        "time": frame.time,
        "elapsed": rounded(frame.elapsed, 3),
        "field_of_view": rounded(frame.field_of_view, 2),
        "latitude": rounded(frame.position.latitude, 8) if frame.position else None,
        "longitude": rounded(frame.position.longitude, 8) if frame.position else None,
        "gimbal_pitch": rounded(frame.orientation.pitch, 2) if frame.orientation else None,
        "gimbal_yaw": rounded(frame.orientation.yaw, 2) if frame.orientation else None,
        "palette": result.found.palette,
        "pixels_per_cell": rounded(result.found.pixels_per_cell, 1),
        "explained": rounded(result.found.explained, 2),
        "modules": [_module_fields(module) for module in result.found.modules],
        "hotspots": [_spot_fields(graded) for graded in result.hotspots],
        "panel_counts": result.spots_by_module,
    }


def frame_row(result: FrameResult | InputError) -> tuple[str, ...]:
    if isinstance(result, InputError):
        return str(result.path), FrameStatus.UNREADABLE, "-", "-", result.cause
    verdict = result.verdict
    measured = ("unverified" if value is None else f"{value:.0f}" for value in (verdict.irradiance, verdict.view_angle))
    source, index = result.frame.source, result.frame.index
    return (
        source if index is None else f"{source} #{index}",
        result.status,
        *measured,
        verdict.explanation or _summary(result),
    )


def print_problems(result: FrameResult | InputError, warned: set[str]) -> None:
    """Every error, but a warning only for the first frame that has it."""
    if isinstance(result, InputError):
        warn(str(result))
        return
    for warning in result.warnings:
        if warning not in warned:
            warned.add(warning)
            warn(f"{result.frame.source}: {warning}")


def _module_fields(module: Module) -> dict[str, Any]:
    return {
        "polygon": module.polygon,
        "pattern": module.pattern,
        "label": module.label,
        "confidence": rounded(module.cause.confidence, 2) if module.cause else None,
        "whole": module.whole,
    }


def _spot_fields(graded: GradedSpot) -> dict[str, Any]:
    return {
        "box": graded.spot.box,
        "pattern": graded.spot.pattern,
        "delta_t": rounded(graded.spot.delta_t, 2),
        "delta_t_1000": rounded(graded.severity.delta_t_1000, 2),
        "iec_class": graded.severity.iec_class,
        "modules": graded.spot.modules,
    }


def _summary(result: FrameResult) -> str:
    patterns = Counter(graded.spot.pattern for graded in result.hotspots)
    parts = [", ".join(f"{count} × {pattern}" for pattern, count in patterns.most_common()) or "no hot spots"]
    if result.found.surface is not None:
        count = len(result.found.modules)
        parts.insert(0, f"{count} module{'s' * (count != 1)}")
    if result.unseen:
        parts.append(f"only {result.found.explained:.0%} of the PV surface has outlines")
    if rises := [graded.spot.delta_t for graded in result.hotspots if graded.spot.delta_t is not None]:
        parts.append(f"up to {'about ' * result.frame.approximate}+{max(rises):.1f} K")
    if classes := [graded.severity.iec_class for graded in result.hotspots if graded.severity.iec_class]:
        parts.append(f"class {max(classes)}")
    if result.spots_by_module:
        parts.append("by panel " + " / ".join(" ".join(map(str, row)) for row in result.spots_by_module))
    if result.frame.scale is Scale.RELATIVE:
        parts.append("no temperatures")
    return "; ".join(parts)
