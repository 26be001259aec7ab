"""The hours of the day that are bright enough for thermography, by season."""

from dataclasses import dataclass
from datetime import datetime, tzinfo

import numpy as np
from numpy.typing import NDArray

_SEASONS = ("Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov")  # By their months, which hold in either hemisphere.
_LIKELY = 0.5


@dataclass(frozen=True)
class Season:
    season: str
    days: int  # That the file covers.
    mean_hours: float  # A day, at or over the limit.
    usable_hours: int  # Of the clock, that reach the limit on at least half of the days.
    first_hour: int | None
    last_hour: int | None
    chances: tuple[float, ...]  # For each hour from midnight.


def usable_hours(
    time: NDArray[np.float64], irradiance: NDArray[np.float64], zone: tzinfo, min_irradiance: float
) -> list[Season]:
    """`time` is in Unix seconds, hourly or finer. An hour with no readings counts as dark."""
    known = np.isfinite(irradiance)
    local = [datetime.fromtimestamp(each, zone) for each in time[known]]
    season, hour, day = np.array([(t.month % 12 // 3, t.hour, t.toordinal()) for t in local], int).reshape(-1, 3).T
    bright, seasons = irradiance[known] >= min_irradiance, []
    for index in np.unique(season):
        within = season == index
        chances = np.bincount(hour[within], bright[within], 24) / np.bincount(hour[within], minlength=24).clip(1)
        likely = np.flatnonzero(chances >= _LIKELY).tolist()
        seasons.append(
            Season(
                season=_SEASONS[index],
                days=len(np.unique(day[within])),
                mean_hours=round(float(chances.sum()), 2),
                usable_hours=len(likely),
                first_hour=min(likely, default=None),
                last_hour=max(likely, default=None),
                chances=tuple(chances.round(2).tolist()),
            )
        )
    return seasons
