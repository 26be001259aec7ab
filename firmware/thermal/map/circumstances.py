"""Noting with which camera, and in what weather, each survey was made."""

from collections import Counter

from acquisition import Scale
from firmware.config import Config
from firmware.records import INSPECTIONS, InspectionLog, Measured, stable_id
from firmware.records.surveys import day_of
from firmware.thermal.map.view import View
from sync import Transaction

_MOST_CAMERAS = 8


def stated_in(config: Config) -> dict[str, str | float]:
    module, peaks = config.module, [unit.peak_kw for unit in config.unit if "/" not in unit.id]
    stated = {
        **config.site.model_dump(include={"owner", "address", "modules", "latitude", "longitude"}),
        **config.inspection.model_dump(mode="json"),
        "peak_kw": sum(filter(None, peaks)) if peaks and all(peaks) else None,
        "module_watts": module and round(module.v_mp * module.i_mp),
        "cells": module and module.cells,
        "tilt": config.array.tilt,
        "azimuth": config.array.azimuth,
        "tracker": 1 if config.array.tracker else None,
        "irradiance": config.irradiance.fixed,
    }
    return {name: value for name, value in stated.items() if value is not None}


def log_of(view: View, site: str | None, stated: dict[str, str | float]) -> InspectionLog:
    """Of this frame alone."""
    frame, result = view.frame, view.result
    survey = day_of(view.survey) or "undated"
    log = InspectionLog(id=stable_id("i", site, survey), survey=survey, site=site, stated=stated)
    if not result.verdict.passed:
        return log.model_copy(update={"refused": {result.verdict.refusals[0].code: 1}})
    measured = {
        **({} if frame.radiometry is None else vars(frame.radiometry)),
        "irradiance": None if "irradiance" in stated else result.verdict.irradiance,
        "air_temp": result.conditions.air_temp,
        "wind_speed": result.conditions.wind_speed,
        "view_angle": result.verdict.view_angle,
        **({} if frame.position is None else vars(frame.position)),
        "field_of_view": frame.field_of_view,
        "pixels_per_cell": result.found.pixels_per_cell,
    }
    size = None if frame.origin else "{1} × {0}".format(*frame.pixels.shape)
    return log.model_copy(
        update={
            "start": view.time,
            "end": view.time,
            "inspected": 1,
            "with_temperatures": int(frame.scale is Scale.CELSIUS),
            "approximate": frame.approximate,
            "cameras": (camera,) if (camera := ", ".join(filter(None, (frame.camera, size)))) else (),
            "measured": {name: Measured.of(round(value, 3)) for name, value in measured.items() if value is not None},
        }
    )


def joined(one: InspectionLog, later: InspectionLog) -> InspectionLog:
    times = [time for each in (one, later) for time in (each.start, each.end) if time]
    both = {name: one.measured[name] + later.measured[name] for name in one.measured.keys() & later.measured.keys()}
    return later.model_copy(
        update={
            "start": min(times, default=None),
            "end": max(times, default=None),
            "inspected": one.inspected + later.inspected,
            "refused": dict(Counter(one.refused) + Counter(later.refused)),
            "with_temperatures": one.with_temperatures + later.with_temperatures,
            "approximate": one.approximate or later.approximate,
            "cameras": tuple(dict.fromkeys((*one.cameras, *later.cameras)))[:_MOST_CAMERAS],
            "measured": one.measured | later.measured | both,
            "stated": one.stated | later.stated,
        }
    )


def note_inspection(transaction: Transaction, log: InspectionLog, *, was_refused: bool = False) -> None:
    """A frame that `was_refused` before, and is given again with what it lacked, counts once."""
    held = transaction.get(INSPECTIONS, log.id)
    if held and was_refused:
        reasons = Counter(held.refused)
        held = held.model_copy(update={"refused": dict(reasons - Counter(dict(reasons.most_common(1)).keys()))})
    transaction.put(INSPECTIONS, joined(held, log) if held else log)
