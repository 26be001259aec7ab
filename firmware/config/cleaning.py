"""What energy earns and what washing costs. All money is in the tariff's currency."""

from typing import Annotated

from pydantic import Field

from firmware.config.base import ConfigPath, Positive, Settings

_Twelve = Field(min_length=12, max_length=12)
_Chance = Annotated[float, Field(ge=0, le=1)]


class TariffSettings(Settings):
    price: Positive | None = None  # per kWh
    monthly_prices: Annotated[tuple[Positive, ...], _Twelve] | None = None  # from January; they go before `price`
    currency: str = Field("", max_length=8)

    @property
    def by_month(self) -> tuple[float, ...] | None:
        return self.monthly_prices or ((self.price,) * 12 if self.price else None)

    @property
    def mean_price(self) -> float | None:
        return sum(self.monthly_prices) / 12 if self.monthly_prices else self.price


class CleaningSettings(Settings):
    wet_cost: Positive | None = None  # of cleaning the whole plant once
    dry_cost: Positive | None = None
    daily_kwh: Positive | None = None  # the clean plant's mean
    monthly_kwh: Annotated[tuple[Positive, ...], _Twelve] | None = None
    rate_per_day: float | None = Field(None, gt=0, le=0.1)
    rain_mm: Positive = 5.0  # in a day, to wash the modules
    rain_history: ConfigPath | None = None
    rain_chances: Annotated[tuple[_Chance, ...], _Twelve] | None = None
    washes: int | None = Field(None, ge=1, le=52)  # a year, where a contract fixes their number
    warn_at: float = Field(0.03, gt=0, lt=1)
