"""A finding, as it is stored and sent."""

from datetime import UTC, date, datetime, timedelta
from enum import StrEnum

from pydantic import AwareDatetime

from firmware.records.clock import Moment
from firmware.records.judgement import Extent, Judgement
from sync import Kind, Record
from telemetry import PLANT
from telemetry.facts import Fact


class Trend(StrEnum):
    """Against the survey before. A finding is withdrawn if it proves to be no fault, as the sun's reflection does."""

    NEW = "new"
    WORSE = "worse"
    UNCHANGED = "unchanged"
    CLEARED = "cleared"
    WITHDRAWN = "withdrawn"


FACT_FIELDS = {"facts", "loss_facts", "place_facts"}  # Listings and tables show them as sentences.
WEEDS, DIRT, SHADE = OUTSIDE_CAUSES = ("Vegetation", "Soiling", "Shadowing")  # As the classifier names them.
_VERDICT = ("verdict", "verdict_note", "verdict_at", "verdict_extent")
_NEVER = datetime.min.replace(tzinfo=UTC)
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
    units: tuple[str, ...] = ()  # Every unit that one event hit. `unit` is then None.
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

    # What `summary` and `loss_assumptions` say, for other languages. Older releases wrote none.
    facts: tuple[Fact, ...] = ()
    loss_facts: tuple[Fact, ...] = ()

    # From the map. A run of modules has its lowest column and tier. A count that is not sure is None.
    table: str | None = None
    column: int | None = None
    tier: int | None = None
    module_count: int | None = None
    table_id: str | None = None
    table_places: tuple[tuple[int, int], ...] = ()  # Its modules among that table's `marks`, counted from 1.
    place_facts: tuple[Fact, ...] = ()  # The map's own words for the place. Empty where a layout names it.
    views: int | None = None  # How many frames of its latest survey showed the place.
    mild: bool = False  # Only to be watched.

    survey: str | None = None  # The latest that saw its place. See `surveys.py`.
    danger_frame: str | None = None  # A digest of the last frame that showed it at class 3.
    dangers: tuple[str, ...] = ()  # A name for each time that it was seen as a safety fault,
    danger_at: AwareDatetime | None = None  # and when the last was stored, if a second clock bears that out.

    # A person's, in the field or in the office. The latest stands.
    verdict: Judgement | None = None
    verdict_note: str | None = None
    verdict_at: AwareDatetime | None = None
    verdict_extent: Extent | None = None

    @property
    def position(self) -> tuple[float, float] | None:
        """Longitude and latitude, if they are on Earth."""
        longitude, latitude = self.longitude, self.latitude
        if longitude is None or latitude is None or abs(longitude) > 180 or abs(latitude) > 90:
            return None
        return longitude, latitude

    @property
    def subject(self) -> str | None:
        """Its unit, or the plant where one event hit several."""
        return PLANT if self.units else self.unit

    @property
    def is_thermal(self) -> bool:
        return self.kind in _PATTERNS

    @property
    def is_safety(self) -> bool:
        return self.iec_class == 3 or self.kind in ("arc", "ground_fault", "reversed_polarity")

    @property
    def extent(self) -> Extent:
        days = max((self.end - self.start) / timedelta(days=1), 1) if self.start and self.end else 1
        return Extent(
            kind="thermal" if self.is_thermal else self.kind,
            grade=3 if self.is_safety else 1 if self.mild or self.iec_class == 1 else 2,
            delta_t=self.delta_t,
            delta_t_1000=self.delta_t_1000,
            modules=self.module_count,
            daily_loss=self.energy_lost and self.energy_lost / days,
        )

    @property
    def is_dismissed(self) -> bool:
        """A person called it false, and it is no worse than what they saw."""
        seen = self.verdict_extent
        return self.verdict is Judgement.DISMISSED and not (seen and self.extent.is_worse_than(seen))

    @property
    def is_no_fault(self) -> bool:
        return self.trend is Trend.WITHDRAWN or self.is_dismissed

    @property
    def is_standing(self) -> bool:
        return self.trend is not Trend.CLEARED and not self.is_no_fault

    @property
    def is_danger(self) -> bool:
        return self.is_safety and self.is_standing


def with_latest_verdict(finding: Finding, *others: Finding) -> Finding:
    def lateness(each: Finding) -> tuple[datetime, bool, str]:
        return each.verdict_at or _NEVER, each.verdict is not Judgement.DISMISSED, each.verdict_note or ""

    latest = max(finding, *others, key=lateness)
    return finding if latest is finding else finding.model_copy(update={key: getattr(latest, key) for key in _VERDICT})


def merge_findings(office: Finding, device: Finding) -> Finding:
    """The device's, unless it knows nothing of a danger that the office holds, as after a restore."""
    office, device = with_latest_verdict(office, device), with_latest_verdict(device, office)
    if not (missed := set(office.dangers) - set(device.dangers)):
        return device
    kept = office if office.is_danger and not device.is_danger else device
    return kept.model_copy(update={"dangers": tuple(sorted({*device.dangers, *missed}))})


# Over a link that may last only seconds, safety findings go first, then tasks, then other findings and the rest.
FINDINGS = Kind("finding", Finding, priority=lambda finding: 0 if finding.is_safety else 2, merge=merge_findings)
