"""Recorded logs, read and diagnosed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import telemetry
from acquisition import Column, InputError, PlantLog, read_logs
from firmware.config import Config
from firmware.electrical.units import configured_unit, diagnose

_NAMED_IN_A_NOTE = 3


@dataclass(frozen=True)
class LogResult:
    diagnosis: telemetry.Diagnosis
    errors: tuple[InputError, ...]
    notes: tuple[str, ...]
    columns: tuple[Column, ...]
    plant: dict[str, telemetry.Readings] = field(default_factory=dict)  # By unit.


def read_plant(paths: Sequence[Path], config: Config) -> tuple[dict[telemetry.Unit, telemetry.Readings], PlantLog]:
    logs = config.logs
    log = read_logs(paths, config.site.zone, logs.date_order, logs.columns, logs.files, logs.states)
    units = log.units.items()
    return {configured_unit(name, config): telemetry.Readings(each.time, **each.columns) for name, each in units}, log


def analyze_logs(paths: Sequence[Path], config: Config) -> LogResult:
    plant, log = read_plant(paths, config)
    diagnosis = diagnose(plant, config)
    notes = [*log.notes, *diagnosis.notes]
    if unrated := [unit.id for unit in plant if unit.peak_power is None]:
        notes.append(f"no PR for {_some(unrated)}: give the nameplate as peak_kw in a [[unit]] with that id")
    logged = [unit.id for unit in plant]
    if logged and (absent := [unit.id for unit in config.unit if unit.id not in logged]):
        notes.append(f"the logs have no unit {_some(absent)}, only {_some(logged)}")
    return LogResult(
        diagnosis, log.errors, tuple(notes), tuple(log.columns), {unit.id: each for unit, each in plant.items()}
    )


def _some(names: list[str]) -> str:
    rest = len(names) - _NAMED_IN_A_NOTE
    return ", ".join(names[:_NAMED_IN_A_NOTE]) + (f" and {rest} more" if rest > 0 else "")
