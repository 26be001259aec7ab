"""What a diagnosis returns."""

from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum


@dataclass(frozen=True)
class Day:
    date: date
    unit: str
    energy: float | None  # Wh, over the time that was logged
    pr: float | None
    ratio: float | None  # specific yield against the best unit's


class FaultKind(StrEnum):
    LOW_PR = "low_pr"
    OUTAGE = "outage"
    NO_DATA = "no_data"
    UNDERPERFORMANCE = "underperformance"
    OPEN_STRING = "open_string"
    SHORTED_MODULES = "shorted_modules"
    SHADING = "shading"
    SENSOR_FAULT = "sensor_fault"


@dataclass(frozen=True)
class Fault:
    """One fault, however many samples it lasts."""

    kind: FaultKind
    unit: str
    start: datetime
    end: datetime
    count: int | None  # modules or strings affected, where the method can count them
    energy_lost: float | None  # Wh
    detail: str  # one sentence for the crew


@dataclass(frozen=True)
class Diagnosis:
    days: list[Day]
    faults: list[Fault]
    notes: list[str]  # checks that could not run as asked, since silence would pass for health
