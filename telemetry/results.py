"""What the checks find. Unknown is None, never 0."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from typing import NamedTuple

from telemetry.english import ENGLISH
from telemetry.facts import Fact
from telemetry.inputs import Mount

PLANT = "plant"  # the unit of what several share, and of readings that name none


@dataclass(frozen=True)
class Day:
    """A unit's IEC 61724 figures. Yields and losses are in hours: Wh per nameplate W."""

    date: date
    unit: str
    energy: float | None  # Wh, over the time that was logged
    pr: float | None
    ratio: float | None  # specific yield against the best unit's
    corrected_pr: float | None = None  # as if the modules were at 25 °C
    reference_yield: float | None = None
    array_yield: float | None = None
    final_yield: float | None = None
    capture_loss: float | None = None
    system_loss: float | None = None


@dataclass(frozen=True)
class Month(Day):
    """The same figures over a calendar month; `date` is its first day."""


@dataclass(frozen=True)
class PeerFit:
    """A unit's output against the median of the plant's, each per nameplate W where that is known."""

    unit: str
    correlation: float | None
    slope: float | None
    intercept: float | None  # as a fraction of the peers' full output
    level: float | None  # the usual day's yield over the peers'


class Reference(StrEnum):
    """What tells how much a unit should have given, the best first."""

    PLANE_SENSOR = "plane_sensor"
    LEVEL_SENSOR = "level_sensor"  # transposed to the modules' plane
    OTHER_PLANE_SENSOR = "other_plane_sensor"  # likewise
    PEERS = "peers"
    OWN_PAST = "own_past"


class Loss(StrEnum):
    """Why energy is missing."""

    PLANNED_WORK = "planned_work"
    OUTAGE = "outage"
    GRID_LIMIT = "grid_limit"
    CLIPPING = "clipping"
    SNOW = "snow"
    SHADE = "shade"
    TRACKER = "tracker"
    STRINGS = "strings"  # open strings and shorted modules
    DIRT = "dirt"
    AGEING = "ageing"
    UNEXPLAINED = "unexplained"


@dataclass(frozen=True)
class Summary:
    """A unit over the whole log."""

    unit: str
    reference: Reference
    availability: float | None  # the share of the daylight in which it ran, planned work and the grid's limit aside
    degradation_per_year: float | None  # a share, negative for a fall: -0.006 is 0.6 % a year
    degradation_interval: tuple[float, float] | None  # 95 %
    losses: dict[Loss, float]  # Wh; a cause that the log cannot show is left out
    mount: Mount | None = None  # as used to transpose the light
    daily_losses: dict[date, dict[Loss, float]] = field(default_factory=dict, repr=False)


class FaultKind(StrEnum):
    """What is wrong with a unit. docs/electrical.md describes each."""

    LOW_PR = "low_pr"
    OUTAGE = "outage"
    NO_DATA = "no_data"
    UNDERPERFORMANCE = "underperformance"
    OPEN_STRING = "open_string"
    SHORTED_MODULES = "shorted_modules"
    SHADING = "shading"
    SENSOR_FAULT = "sensor_fault"
    EARLY_WARNING = "early_warning"


# As evidence comes in, one loss may go by each of these names.
LOSS_KINDS = (FaultKind.UNDERPERFORMANCE, FaultKind.OPEN_STRING, FaultKind.SHORTED_MODULES)


class Cause(StrEnum):
    """Where to look first."""

    INVERTER = "inverter"
    GRID = "grid"
    ARRAY = "array"  # modules, strings, dirt or a setting
    SHADE = "shade"
    SNOW = "snow"
    OVERHEATING = "overheating"
    POWER_LIMIT = "power_limit"
    SENSOR = "sensor"
    LOGGER = "logger"
    TRACKER = "tracker"
    SILENCE = "silence"  # one unit sends nothing while the others report


@dataclass(frozen=True)
class Fault:
    """One fault, however many samples it lasts."""

    kind: FaultKind
    unit: str  # PLANT for what several units share: their logger or their weather station
    start: datetime
    end: datetime
    count: int | None  # modules or strings affected, where the method can count them
    energy_lost: float | None  # Wh
    detail: str  # one sentence for the crew
    cause: Cause | None = None
    quantity: str | None = None  # the reading that a sensor fault spoils, by its name in `Readings`
    over: bool = False  # the unit has been seen to run well since
    facts: tuple[Fact, ...] = field(default=(), compare=False, repr=False)  # what `detail` says, as data
    units: tuple[str, ...] = ()  # every unit that one event hit; `unit` is then PLANT


def new_fault(
    kind: FaultKind,
    unit: str,
    span: tuple[datetime, datetime],
    facts: Sequence[Fact],
    *,
    count: int | None = None,
    energy_lost: float | None = None,
    cause: Cause | None = None,
    quantity: str | None = None,
) -> Fault:
    """A fault whose `detail` is its facts in English."""
    return Fault(kind, unit, *span, count, energy_lost, ENGLISH.say(facts), cause, quantity, facts=tuple(facts))


class Note(NamedTuple):
    """A check that could not run as asked. `unit` is empty for a note that is about no single unit."""

    unit: str
    text: str
