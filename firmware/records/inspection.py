"""The circumstances of a thermal survey, which an owner or an insurer asks for."""

from typing import Self

from pydantic import AwareDatetime, BaseModel

from sync import Kind, Record


class Measured(BaseModel, frozen=True, allow_inf_nan=False):
    """Of one quantity, over the `frames` for which it was known."""

    least: float
    most: float
    total: float
    frames: int = 1

    @classmethod
    def of(cls, value: float) -> Self:
        return cls(least=value, most=value, total=value)

    @property
    def mean(self) -> float:
        return self.total / max(self.frames, 1)

    def __add__(self, other: Self) -> Self:
        least, most = min(self.least, other.least), max(self.most, other.most)
        return type(self)(least=least, most=most, total=self.total + other.total, frames=self.frames + other.frames)


class InspectionLog(Record):
    """One device's survey of one site. Times and measurements are those of the frames that were inspected."""

    survey: str
    site: str | None = None
    start: AwareDatetime | None = None
    end: AwareDatetime | None = None
    inspected: int = 0
    refused: dict[str, int] = {}  # By reason; a frame counts under its first.
    with_temperatures: int = 0
    approximate: bool = False  # Some °C came from a conversion that is not the maker's.
    cameras: tuple[str, ...] = ()
    measured: dict[str, Measured] = {}  # By quantity, such as irradiance, air_temp, wind_speed and emissivity.
    stated: dict[str, str | float] = {}  # What the device's config said of the plant, the people and the weather.


INSPECTIONS = Kind("inspection", InspectionLog, priority=lambda _: 4)
