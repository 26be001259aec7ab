"""The config's tables and keys. Every table is optional."""

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from enum import StrEnum
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, SecretStr, field_validator, model_validator
from tzlocal import get_localzone

from acquisition import ColumnRule, DateOrder
from firmware.config.base import Angle, ConfigPath, Count, Line, Name, Positive, Settings, is_url, parsed_by
from firmware.config.cleaning import CleaningSettings, TariffSettings
from firmware.config.hardware import CameraSettings, InverterSettings, IrradianceSettings, PanelSettings, PoseSettings
from firmware.config.layout import LayoutSettings
from firmware.config.maintenance import MaintenanceSettings
from firmware.config.mqtt import MqttSettings
from firmware.config.web import WebSettings
from sync import NAME_PATTERN
from vision import Palette


class Method(StrEnum):
    """How a frame is searched. `hsv` suits only frames that are cropped to the modules."""

    AUTO = "auto"
    HSV = "hsv"


class Profile(StrEnum):
    """The gate's set of limits. `iec` is the stricter one."""

    DEFAULT = "default"
    IEC = "iec"


class SiteSettings(Settings):
    name: str | None = None
    latitude: float | None = Field(None, ge=-90, le=90)
    longitude: float | None = Field(None, ge=-180, le=180)
    timezone: ZoneInfo | None = None
    owner: Line | None = None
    address: Line | None = None
    modules: Line | None = None  # Their make and model.

    @property
    def zone(self) -> tzinfo:
        return self.timezone or get_localzone()


class InspectionSettings(Settings):
    """For the report. The weather is as a person measured it, where no sensor does."""

    inspector: Line | None = None
    company: Line | None = None
    qualification: Line | None = None
    camera: Line | None = None
    calibrated: date | None = None
    air_temp: float | None = Field(None, ge=-70, le=70)
    wind_speed: float | None = Field(None, ge=0, le=120)
    sky: Line | None = None


class TrackerSettings(Settings):
    max_angle: float | None = Field(None, gt=0, le=90)
    ground_cover: float | None = Field(None, ge=0, lt=1)
    axis_azimuth: float = Field(180, ge=-360, le=360)


class ArraySettings(Settings):
    tilt: Angle | None = None
    azimuth: float | None = Field(None, ge=-360, le=360)
    tracker: TrackerSettings | None = None

    @field_validator("tracker", mode="before")
    @classmethod
    def _yes_or_no(cls, tracker: object) -> object:
        if isinstance(tracker, bool):
            return {} if tracker else None
        if isinstance(tracker, dict | TrackerSettings | None):
            return tracker
        raise ValueError(f"expected true, false, or a table such as {{ max_angle = 55 }}, not {tracker!r}")


class GateSettings(Settings):
    """A limit that is not given is the profile's."""

    profile: Profile = Profile.DEFAULT
    min_irradiance: float | None = Field(None, ge=0)
    min_view_angle: Angle | None = None
    max_wind_speed: Positive | None = None
    min_steady_for: float | None = Field(None, ge=0, le=1800)
    max_blur: Positive | None = None
    min_pixels_per_cell: float | None = Field(None, ge=0)


class DetectionSettings(Settings):
    method: Method = Method.AUTO
    palette: Palette | None = None
    min_pixels_per_cell: float = Field(5, ge=0)
    grid: tuple[Annotated[int, Field(gt=0, le=100)], Annotated[int, Field(gt=0, le=100)]] | None = None

    @field_validator("palette", mode="before")
    @classmethod
    def _as_typed(cls, name: object) -> object:
        return re.sub("[ -]", "_", name.lower()).replace("gray", "grey") if isinstance(name, str) else name

    @field_validator("grid", mode="before")
    @classmethod
    def _rows_by_columns(cls, grid: object) -> object:
        if not isinstance(grid, str):
            return grid
        parts = [part.strip() for part in grid.lower().replace("×", "x").split("x")]
        if len(parts) != 2 or not all(part.isdecimal() for part in parts):
            raise ValueError(f"expected rows by columns, such as 2x2, not {grid!r}")
        return parts


class ClassSettings(Settings):
    cell: Positive = 10
    wide: Positive = 2
    junction_box: Positive = 3
    safety: Positive = 40


class ModuleSettings(Settings):
    v_mp: Positive
    i_mp: Positive
    v_oc: Positive | None = None
    i_sc: Positive | None = None
    cells: Count | None = None
    temp_coeff_isc: float | None = None
    temp_coeff_voc: float | None = None


class UnitSettings(ArraySettings):
    id: Name
    modules_in_series: Count | None = None
    strings: Count | None = None
    peak_kw: Positive | None = None


class HealthyPeriod(Settings):
    start: date
    end: date

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end < self.start:
            raise ValueError("end is before start")
        return self


class PlannedWorkSettings(Settings):
    """A date is the whole of that day, and a time with no offset is the site's."""

    start: datetime | date
    end: datetime | date
    units: tuple[Name, ...] = ()

    def span(self, zone: tzinfo) -> tuple[datetime, datetime]:
        start = self.start if isinstance(self.start, datetime) else datetime.combine(self.start, time())
        end = self.end if isinstance(self.end, datetime) else datetime.combine(self.end, time()) + timedelta(days=1)
        return start.replace(tzinfo=start.tzinfo or zone), end.replace(tzinfo=end.tzinfo or zone)

    @field_validator("start", "end", mode="before")
    @classmethod
    def _in_quotes(cls, when: object) -> object:
        return (date if len(when) <= 10 else datetime).fromisoformat(when) if isinstance(when, str) else when

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if (span := self.span(UTC))[1] <= span[0]:
            raise ValueError("end is not after start")
        return self


class LogSettings(Settings):
    paths: tuple[ConfigPath, ...] = ()
    date_order: DateOrder | None = None
    columns: dict[str, Annotated[str, parsed_by(ColumnRule.parse)]] = {}
    files: dict[str, str] = {}
    states: dict[str, Literal["limited", "planned_work", "other"]] = {}
    min_pr: float = Field(0.8, ge=0, le=1)


class StoreSettings(Settings):
    path: ConfigPath | None = None
    url: SecretStr | None = None
    device: str | None = Field(None, pattern=NAME_PATTERN)
    evidence_mb: float = Field(1024, ge=0)
    send_pictures: bool = True

    @field_validator("path", mode="before")
    @classmethod
    def _is_a_folder(cls, path: object) -> object:
        if is_url(str(path)):
            raise ValueError("expected a folder; a database's URL goes in store.url, and serves only the office")
        return path


class Config(Settings):
    """All settings, with a field for each table of the config file. docs/config.md gives their keys and units."""

    site: SiteSettings = SiteSettings()
    array: ArraySettings = ArraySettings()
    layout: LayoutSettings = LayoutSettings()
    gate: GateSettings = GateSettings()
    camera: CameraSettings = CameraSettings()
    pose: PoseSettings = PoseSettings()
    panel: PanelSettings = PanelSettings()
    irradiance: IrradianceSettings = IrradianceSettings()
    detection: DetectionSettings = DetectionSettings()
    classes: ClassSettings = ClassSettings()
    module: ModuleSettings | None = None
    unit: tuple[UnitSettings, ...] = ()
    baseline: HealthyPeriod | None = None
    planned_work: tuple[PlannedWorkSettings, ...] = ()
    logs: LogSettings = LogSettings()
    inverter: tuple[InverterSettings, ...] = ()
    tariff: TariffSettings = TariffSettings()
    cleaning: CleaningSettings = CleaningSettings()
    maintenance: MaintenanceSettings = MaintenanceSettings()
    store: StoreSettings = StoreSettings()
    mqtt: MqttSettings = MqttSettings()
    inspection: InspectionSettings = InspectionSettings()
    web: WebSettings = WebSettings()

    @field_validator("unit", "inverter")
    @classmethod
    def _distinct_ids(
        cls, units: tuple[UnitSettings | InverterSettings, ...]
    ) -> tuple[UnitSettings | InverterSettings, ...]:
        ids = [unit.id for unit in units]
        if repeated := next((name for name in ids if ids.count(name) > 1), None):
            raise ValueError(f"the id {repeated!r} is given twice")
        return units

    def unit_named(self, name: str | None) -> UnitSettings | None:
        """In any letter case."""
        return next((unit for unit in self.unit if unit.id.casefold() == (name or "").casefold()), None)
