"""Findings and tasks, as they are stored and sent."""

import hashlib
from datetime import date
from enum import StrEnum

from pydantic import AwareDatetime, BaseModel

from firmware.maintenance.merging import merge_tasks
from sync import Kind, Record


def stable_id(prefix: str, *identity: object) -> str:
    """The same evidence always gets the same id, so inspecting or sending it again adds nothing."""
    return f"{prefix}-{hashlib.blake2b(repr(identity).encode(), digest_size=6).hexdigest()}"


class ClockQuality(StrEnum):
    UNVERIFIED = "unverified"
    GPS = "gps"
    NTP = "ntp"


class Moment(BaseModel, frozen=True):
    """A time, and what is needed to order it and to put it right. `sequence` counts the store's records."""

    time: AwareDatetime
    quality: ClockQuality
    boot: str
    uptime: float
    sequence: int | None = None


class Trend(StrEnum):
    """Against the survey before. A finding is withdrawn if it proves to be no fault, as the sun's reflection does."""

    NEW = "new"
    WORSE = "worse"
    UNCHANGED = "unchanged"
    CLEARED = "cleared"
    WITHDRAWN = "withdrawn"


_PATTERNS = {"cell", "multi_cell", "point", "substring", "patchwork", "module", "string", "junction_box"}


class Finding(Record):
    """`kind` is a thermal pattern or an electrical fault."""

    kind: str
    summary: str
    site: str | None = None
    start: AwareDatetime | None = None
    end: AwareDatetime | None = None
    latitude: float | None = None
    longitude: float | None = None
    uncertainty: float | None = None  # Metres from that position.
    block: str | None = None
    row: str | None = None
    string: str | None = None
    module: str | None = None
    candidates: tuple[str, ...] = ()  # The modules that it may be on, the likeliest first, where that is uncertain.
    sightings: int = 1
    trend: Trend = Trend.NEW
    recorded: Moment | None = None
    live: bool = False  # Whether `start` and `end` are by the device's own clock.

    file: str | None = None
    frame: int | None = None
    cause: str | None = None
    box: tuple[int, int, int, int] | None = None
    delta_t: float | None = None
    delta_t_1000: float | None = None
    iec_class: int | None = None
    irradiance: float | None = None
    view_angle: float | None = None
    unverified: tuple[str, ...] = ()

    unit: str | None = None
    quantity: str | None = None  # The reading that a sensor fault spoils.
    count: int | None = None
    energy_lost: float | None = None
    over: bool = False  # The unit has been seen to run well since.
    due: date | None = None  # For its task, where the evidence tells the best day.

    confirmed_by: tuple[str, ...] = ()  # Other findings on the same string.
    power_lost: float | None = None  # W in full sun.
    yearly_energy_lost: float | None = None
    yearly_money_lost: float | None = None
    loss_assumptions: str | None = None

    @property
    def is_thermal(self) -> bool:
        return self.kind in _PATTERNS

    @property
    def is_safety(self) -> bool:
        return self.iec_class == 3 or self.kind in ("arc", "ground_fault", "reversed_polarity")


class TaskStatus(StrEnum):
    OPEN = "open"
    ASSIGNED = "assigned"
    DONE = "done"
    VERIFIED = "verified"

    @property
    def rank(self) -> int:
        return list(TaskStatus).index(self)


class Urgency(StrEnum):
    SAFETY = "safety"
    HIGH = "high"
    NORMAL = "normal"


class Outcome(StrEnum):
    """Why a task closed by itself."""

    CLEARED = "cleared"
    WITHDRAWN = "withdrawn"
    MERGED = "merged"


class Task(Record):
    """Work to do. The fields up to `noted_at` may be changed on the device and in the office alike."""

    status: TaskStatus = TaskStatus.OPEN
    reopened: int = 0  # How many times.
    done_on: date | None = None
    assignee: str | None = None
    assigned_at: AwareDatetime | None = None
    note: str | None = None
    noted_at: AwareDatetime | None = None

    urgency: Urgency
    due: date
    priority: int = 0  # 0 to 100; the highest comes first.
    procedure: str | None = None  # The catalogue's key for a repair,
    routine: str | None = None  # or for work that recurs.
    further_procedures: tuple[str, ...] = ()  # For the other faults on the same trip.
    title: str = ""  # These three in English; `task_text` gives them in any language.
    action: str
    safety_steps: tuple[str, ...] = ()
    place: str
    yearly_money_lost: float | None = None  # Of its findings together.
    site: str | None = None
    finding_ids: tuple[str, ...]
    outcome: Outcome | None = None
    merged_into: str | None = None
    recorded: Moment | None = None

    @property
    def is_closed(self) -> bool:
        return self.status.rank >= TaskStatus.DONE.rank


# Over a link that may last only seconds, safety findings go first, then tasks, then other findings and the rest.
FINDINGS = Kind("finding", Finding, priority=lambda finding: 0 if finding.is_safety else 2)
TASKS = Kind("task", Task, priority=lambda _: 1, merge=merge_tasks)
