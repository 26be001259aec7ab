"""Holding the collector's findings against what was planted."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from firmware.demo.scenario import INVERTER_FAULTS, PLANT, SHOTS
from firmware.demo.simulator import InverterFault, ThermalFault
from firmware.records import Finding, Trend
from vision import Box


@dataclass(frozen=True)
class PlantedFault:
    planted: str
    found: str | None


def score(findings: Sequence[Finding]) -> tuple[list[PlantedFault], list[str]]:
    """Each planted fault with what was found there, and the findings that match none."""
    matches = {
        **{_describe_thermal(fault): [f for f in findings if _shows(f, fault)] for fault in PLANT.faults},
        **{_describe_inverter(fault): [f for f in findings if _overlaps(f, fault)] for fault in INVERTER_FAULTS},
    }
    explained = {finding.id for found in matches.values() for finding in found}
    return (
        [PlantedFault(planted, " ".join(map(_describe, found)) or None) for planted, found in matches.items()],
        [f"{f.unit or f.file}: {f.summary}" for f in findings if f.id not in explained and f.trend != Trend.WITHDRAWN],
    )


def _shows(finding: Finding, fault: ThermalFault) -> bool:
    if finding.file is None or finding.box is None or finding.kind != fault.pattern:
        return False
    if (finding.table, finding.column, finding.tier) != _true_place(fault):
        return False
    outline = SHOTS[Path(finding.file).name].project(PLANT.outline(fault.row, fault.tier, fault.column))
    return cv2.pointPolygonTest(outline.astype(np.float32), Box(*finding.box).centre, measureDist=False) >= 0


def _overlaps(finding: Finding, fault: InverterFault) -> bool:
    if finding.start is None or finding.end is None:
        return False
    return finding.unit == fault.unit and finding.start < fault.end and fault.start < finding.end


def _true_place(fault: ThermalFault) -> tuple[str, int, int]:
    row, table, column, tier = PLANT.place(fault)
    return f"row {row}, {('west', 'east')[table - 1]} table", column, tier


def _describe(finding: Finding) -> str:
    return f"{finding.module}: {finding.summary}" if finding.module else finding.summary


def _describe_thermal(fault: ThermalFault) -> str:
    table, column, tier = _true_place(fault)
    return f"{fault.pattern}, {fault.delta_t:g} K at 1000 W/m², in {table}, column {column}, tier {tier}"


def _describe_inverter(fault: InverterFault) -> str:
    return f"{fault.unit} loses {fault.loss:.0%} from {fault.start:%d %b %H:%M} to {fault.end:%d %b %H:%M}"
