"""The electrical pipeline: logs are read, joined to the config's units, and diagnosed."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import telemetry
from acquisition import InputError, read_logs
from firmware.config import Config

_UNNAMED = "plant"


@dataclass(frozen=True)
class LogResult:
    diagnosis: telemetry.Diagnosis
    errors: tuple[InputError, ...]
    notes: tuple[str, ...]


def analyze_logs(paths: Sequence[Path], config: Config) -> LogResult:
    log = read_logs(paths, config.site.zone, config.logs.date_order)
    plant = {
        _unit(name, config): telemetry.Readings(series.time, **series.columns) for name, series in log.units.items()
    }
    baseline = (config.baseline.start, config.baseline.end) if config.baseline else None
    diagnosis = telemetry.diagnose(plant, config.site.zone, telemetry.Limits(min_pr=config.logs.min_pr), baseline)
    notes = [*log.notes, *diagnosis.notes]
    if unrated := [unit.id for unit in plant if unit.peak_power is None]:
        notes.append(f"no PR for {', '.join(unrated)}: give the nameplate as peak_kw in a [[unit]] with that id")
    return LogResult(diagnosis, log.errors, tuple(notes))


def _unit(name: str, config: Config) -> telemetry.Unit:
    """A log that names no unit belongs to the config's only one."""
    name = name or (config.unit[0].id if len(config.unit) == 1 else _UNNAMED)
    unit = next((unit for unit in config.unit if unit.id == name), None)
    if unit and unit.peak_kw:
        return telemetry.Unit(name, unit.peak_kw * 1000)
    if unit and unit.modules_in_series and config.module:
        return telemetry.Unit(name, config.module.v_mp * config.module.i_mp * unit.modules_in_series * unit.strings)
    return telemetry.Unit(name)
