"""The records that go with findings and tasks: coverage, pictures, yields and counts."""

from datetime import date

from pydantic import AwareDatetime, BaseModel

from sync import Kind, Record

Ring = tuple[tuple[float, float], ...]  # Longitude and latitude, as in GeoJSON.


class Coverage(Record):
    """A part of one survey: the ground that was inspected, and the ground whose frames were refused."""

    survey: str
    site: str | None = None
    start: AwareDatetime | None = None
    end: AwareDatetime | None = None
    covered: tuple[Ring, ...] = ()
    refused: tuple[Ring, ...] = ()
    covered_modules: tuple[str, ...] = ()  # By name, from a cart that follows the layout.
    refused_modules: tuple[str, ...] = ()


class Thumbnail(Record):
    """A small picture of the finding that has the same id."""

    jpeg: str  # Base64.


class Telemetry(Record):
    """A unit's day as hourly means, by the plain log's names. `hours` are Unix seconds at each one's start."""

    day: date
    unit: str
    site: str | None = None
    hours: tuple[int, ...]
    values: dict[str, tuple[float | None, ...]]


class DayYield(BaseModel, frozen=True, allow_inf_nan=False):
    date: date
    energy: float | None  # Wh
    pr: float | None
    ratio: float | None  # Against the best unit.
    losses: dict[str, float] = {}  # Wh by cause.


class ThinChart(BaseModel, frozen=True, allow_inf_nan=False):
    """An EWMA chart between ±`limit`: Unix seconds and the residual, for the largest in each `step` of seconds."""

    limit: float
    step: int
    points: tuple[tuple[int, float], ...]


class Standing(BaseModel, frozen=True, allow_inf_nan=False):
    """A unit's figures from `start` to `end`, as in a `summary` line of `analyze`."""

    start: date
    end: date
    reference: str
    availability: float | None
    degradation_per_year: float | None
    degradation_interval: tuple[float, float] | None


class Performance(Record):
    """A unit's latest days, and its charts of power (RP), voltage (RV) and current (RI)."""

    unit: str
    site: str | None = None
    days: tuple[DayYield, ...] = ()
    charts: dict[str, ThinChart] = {}
    standing: Standing | None = None


class Tally(Record):
    """A day's frames. It stands for all the refused ones, which would flood the store."""

    day: date
    site: str | None = None
    inspected: int = 0
    refused: dict[str, int] = {}  # By reason; a frame counts under its first.
    unreadable: int = 0
    dropped: int = 0


class Soiling(Record):
    """A site's latest soiling figures. `profile` and `measured` are thousandths of clean, a day each up to `end`."""

    site: str | None = None
    source: str
    summary: str
    start: date
    end: date
    soiling_ratio: float
    soiling_ratio_ci: tuple[float, float] | None = None
    rate_per_day: float
    loss_now: float | None = None
    energy_lost: float | None = None
    money_lost: float | None = None
    currency: str | None = None
    cleanings: tuple[date, ...] = ()
    interval_days: float | None = None
    next_cleaning: date | None = None
    profile: tuple[int | None, ...]
    measured: tuple[int | None, ...]


THUMBNAILS = Kind("thumbnail", Thumbnail, priority=lambda _: 3)
TELEMETRY = Kind("telemetry", Telemetry, priority=lambda _: 5)
COVERAGE = Kind("coverage", Coverage, priority=lambda _: 4)
PERFORMANCE = Kind("performance", Performance, priority=lambda _: 5)
TALLIES = Kind("tally", Tally, priority=lambda _: 4)
SOILING = Kind("soiling", Soiling, priority=lambda _: 4)
